package weir.port.io;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.linux.Errno.EAGAIN;
import static weir.linux.Errno.EMSGSIZE;
import static weir.linux.Errno.ENETDOWN;
import static weir.linux.Errno.ENOBUFS;
import static weir.port.io.PortEgress.PATIENCE_NANOS;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Frames;

/** Plays the answers that a real device gives and a veth cannot. */
class PortEgressTest implements Egress.Receipts {
  private static final long START_NANOS = Long.MAX_VALUE - 1_000;

  private final PortEgress egress = new PortEgress();
  private final Queue<Integer> answers = new ArrayDeque<>();
  private final List<Integer> firstFrames = new ArrayList<>();
  private final List<String> receipts = new ArrayList<>();

  PortEgressTest() {
    egress.setUp(true);
    egress.use(
        (batch, first) -> {
          firstFrames.add(first);
          return answers.remove();
        });
  }

  @Test
  void aPartialSendResumesAtTheFirstUnsentFrame() {
    offer(7);

    flush(0, 2, -ENOBUFS, -EMSGSIZE, 1, -ENETDOWN, 1);

    assertThat(firstFrames).containsExactly(0, 2, 3, 4, 5, 6);
    assertThat(receipts).containsExactly("2", "send_refused", "too_long", "1", "port_down", "1");
  }

  @Test
  void aDeviceThatTakesNothingIsWaitedForOnlySoLong() {
    offer(2);
    flush(0, -EAGAIN);
    flush(PATIENCE_NANOS - 1, -EAGAIN);
    assertThat(receipts).isEmpty();

    flush(PATIENCE_NANOS, -EAGAIN, -EAGAIN);
    assertThat(receipts).containsExactly("send_refused", "send_refused");

    offer(2);
    flush(2 * PATIENCE_NANOS, 1, -EAGAIN);
    assertThat(receipts).as("progress renews the patience").endsWith("1");
  }

  @Test
  void aFullBatchHasRoomAgainOnceItIsSent() {
    int frames = 0;
    for (; egress.hasRoom(); frames++) {
      offer(1);
    }
    assertThat(frames).isLessThanOrEqualTo(Egress.MAX_PENDING_FRAMES);

    flush(0, frames);

    assertThat(egress.hasRoom()).isTrue();
  }

  @Test
  void aSuperFrameThatMustWaitNoLongerNeedsItsLender() {
    Frame made = Frames.tcp("192.0.2.1", "192.0.2.2").payload(new byte[20_000]).superFrame(1_400);
    ByteBuffer lender = ByteBuffer.allocateDirect(made.lengthBytes());
    made.copyTo(lender, 0);
    egress.offer(new Frame().wrap(lender, 0, made.lengthBytes(), made.offload()));
    flush(0, -EAGAIN);
    lender.putLong(0, -1);

    byte[] sent = new byte[made.lengthBytes()];
    egress.use(
        (batch, first) -> {
          batch.bytes().get(batch.offset(first) + OffloadHeader.BYTES, sent);
          return 1;
        });
    flush(1);

    assertThat(sent).isEqualTo(Frames.bytesOf(made));
  }

  private void offer(int frames) {
    for (int i = 0; i < frames; i++) {
      assertThat(egress.offer(Frames.view(new byte[60]))).isNull();
    }
  }

  private void flush(long afterNanos, Integer... results) {
    answers.addAll(List.of(results));
    egress.flush(this, START_NANOS + afterNanos);
    assertThat(answers).isEmpty();
  }

  @Override
  public void onSent(int frames) {
    receipts.add(Integer.toString(frames));
  }

  @Override
  public void onLost(DropReason reason) {
    receipts.add(reason.key());
  }
}
