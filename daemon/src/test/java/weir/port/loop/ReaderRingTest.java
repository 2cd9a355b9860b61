package weir.port.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.frame.DropReason.RECEIVE_OVERRUN;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.linux.Doorbell;
import weir.port.PassThrough;
import weir.port.io.PortEgress;

class ReaderRingTest {
  private static final int FRAMES = 10_000;

  /** Few enough for the ring, were they all of the greatest length. */
  private static final int MOST_UNRELEASED = 40;

  private final AtomicLong released = new AtomicLong();

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void everyFrameThatHasRoomArrivesWholeAndInOrder() {
    try (var doorbell = new Doorbell()) {
      var ring = new ReaderRing(ByteBuffer.allocateDirect(1 << 16), doorbell);
      var reader = CompletableFuture.runAsync(() -> produce(ring));
      var burst = new Burst();
      long arrived = 0;

      for (boolean isLastRound = false; !isLastRound; released.set(arrived)) {
        boolean hasEnded = reader.isDone();
        burst.clear();
        isLastRound = !ring.read(burst) && hasEnded;
        for (int i = 0; i < burst.size(); i++, arrived++) {
          Frame frame = burst.get(i);
          assertThat(frame.offload()).isEqualTo(arrived);
          assertThat(Frames.bytesOf(frame)).isEqualTo(bytes((int) arrived));
        }
        ring.release();
        LockSupport.parkNanos(1);
      }

      reader.join();
      var counts = new PassThrough(new PortEgress());
      ring.reportLosses(counts);
      assertThat(arrived).isEqualTo(FRAMES);
      assertThat(counts.dropped(RECEIVE_OVERRUN)).isZero();
    }
  }

  @Test
  void recordsWrapAroundAndSpaceReturnsOnlyOnRelease() {
    try (var doorbell = new Doorbell()) {
      var ring = new ReaderRing(ByteBuffer.allocateDirect(4_096), doorbell);
      var in = new Burst();
      in.add().wrap(ByteBuffer.allocate(1_500), 0, 1_500, 0);
      var out = new Burst();

      for (int round = 0; round < 10; round++) {
        ring.receive(in, 0);
        ring.receive(in, 0);
        out.clear();
        assertThat(ring.read(out)).isFalse();
        assertThat(out.size()).isEqualTo(2);
        ring.receive(in, 0);
        ring.release();
      }

      var counts = new PassThrough(new PortEgress());
      ring.reportLosses(counts);
      assertThat(counts.dropped(RECEIVE_OVERRUN)).isEqualTo(10);
    }
  }

  /** Each frame's number travels as its offload. */
  private void produce(ReaderRing ring) {
    var burst = new Burst();
    for (int number = 0; number < FRAMES; burst.clear()) {
      for (int i = 0; i < 10; i++, number++) {
        byte[] bytes = bytes(number);
        burst.add().wrap(ByteBuffer.wrap(bytes), 0, bytes.length, number);
      }
      while (number - released.get() > MOST_UNRELEASED) {
        LockSupport.parkNanos(1);
      }
      ring.receive(burst, 0);
    }
  }

  private static byte[] bytes(int number) {
    byte[] bytes = new byte[14 + number * 31 % 1_500];
    Arrays.fill(bytes, (byte) number);
    return bytes;
  }
}
