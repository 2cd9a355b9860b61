package weir.port.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.frame.DropReason.RECEIVE_OVERRUN;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.linux.Doorbell;
import weir.port.PassThrough;
import weir.port.io.PortEgress;

class ReaderRingTest {
  private static final int FRAMES = 50_000;

  @Test
  void everyFrameArrivesWholeAndInOrderOrIsCounted() {
    try (var doorbell = new Doorbell()) {
      var ring = new ReaderRing(ByteBuffer.allocateDirect(1 << 16), doorbell);
      var reader = CompletableFuture.runAsync(() -> produce(ring));
      var burst = new Burst();
      long arrived = 0;
      long last = -1;

      for (boolean isLastRound = false; !isLastRound; ring.release()) {
        boolean hasEnded = reader.isDone();
        burst.clear();
        isLastRound = !ring.read(burst) && hasEnded;
        for (int i = 0; i < burst.size(); i++, arrived++) {
          Frame frame = burst.get(i);
          assertThat(frame.offload()).isGreaterThan(last);
          last = frame.offload();
          assertThat(Frames.bytesOf(frame)).isEqualTo(bytes((int) last));
        }
      }

      reader.join();
      var counts = new PassThrough(new PortEgress());
      ring.reportLosses(counts);
      assertThat(arrived + counts.dropped(RECEIVE_OVERRUN)).isEqualTo(FRAMES);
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
  private static void produce(ReaderRing ring) {
    var burst = new Burst();
    for (int number = 0; number < FRAMES; burst.clear()) {
      for (int i = 0; i < 10; i++, number++) {
        byte[] bytes = bytes(number);
        burst.add().wrap(ByteBuffer.wrap(bytes), 0, bytes.length, number);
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
