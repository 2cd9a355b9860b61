package weir.queue;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Treatment.Queue;
import weir.policy.Tree;

/** CoDel against a model of cubic (RFC 9438), in a session that sends 100 Mbit/s. */
class FarServerTest {
  private static final int FRAME_BYTES = 1514;
  private static final long FRAME_NANOS = FRAME_BYTES * 80;
  private static final int SESSION = 1;

  /** Of the time that counts: the part in which a frame was sent, and the mean wait. */
  private record CubicRun(double usedPart, double delayMillis) {}

  private record Ack(long dueNanos, int number, long waitedNanos) {}

  @Test
  void oneStreamFromEightyMillisecondsAwayFillsTheCap() {
    CubicRun run = run(Queue.DEFAULT, 1, 80, 2, 12);

    assertThat(run.usedPart()).isGreaterThan(0.95);
    assertThat(run.delayMillis()).isLessThan(20);
  }

  @Test
  void severalStreamsKeepTheUsualShortQueue() {
    assertThat(run(Queue.DEFAULT, 4, 20, 2, 12).delayMillis()).isLessThan(6);
  }

  @Test
  void rttSetsCodelForASatelliteOrADataCentre() {
    Queue far = Queue.DEFAULT.withRtt(Duration.ofMillis(600));
    Queue near = Queue.DEFAULT.withRtt(Duration.ofMillis(10));

    assertThat(run(far, 1, 600, 15, 45).usedPart())
        .isGreaterThan(run(Queue.DEFAULT, 1, 600, 15, 45).usedPart() + 0.05);
    assertThat(run(near, 1, 2, 1, 4).delayMillis()).isLessThan(3);
  }

  private CubicRun run(Queue queue, int streams, int rttMillis, int fromSeconds, int toSeconds) {
    var tree = new Tree.Builder(100_000_000, FRAME_BYTES);
    tree.addSession(Tree.ROOT, 0, 100_000_000, 1, new Treatment(queue, null, null, null));
    var pool = new FramePool(ByteBuffer.allocate(32 << 20));
    var queues =
        new Queues(
            tree.build(), Discipline.WF2Q_M, pool, new FlowTable(64, 1), new IgnoredEvents());
    List<CubicSender> senders = IntStream.range(0, streams).mapToObj(CubicSender::new).toList();
    var view = new Frame();
    long sent = 0;
    long delayNanos = 0;
    for (long now = 0; now < toSeconds * 1e9; now += FRAME_NANOS) {
      for (CubicSender sender : senders) {
        sender.send(queues, now);
      }
      if (!queues.isEmpty(SESSION)) {
        int frame = queues.take(SESSION, now);
        long waitedNanos = now - pool.arrivalNanos(frame);
        pool.read(frame, view);
        long stamp = view.buffer().getLong(view.offset() + view.lengthBytes() - Long.BYTES);
        var ack = new Ack(now + rttMillis * 1_000_000L, (int) stamp, waitedNanos);
        senders.get((int) (stamp >>> 32)).acks.add(ack);
        pool.release(frame);
        sent += now >= fromSeconds * 1e9 ? 1 : 0;
        delayNanos += now >= fromSeconds * 1e9 ? waitedNanos : 0;
      }
    }
    return new CubicRun(
        sent * FRAME_NANOS / 1e9 / (toSeconds - fromSeconds), delayNanos / 1e6 / sent);
  }

  /** Leaves slow start when the delay rises, and backs off once for each window with a loss. */
  private static final class CubicSender {
    final Deque<Ack> acks = new ArrayDeque<>();
    private final long id;
    private final Frame frame;
    private final Headers headers;
    private double window = 10;
    private double lastMaximum;
    private double plateauSeconds;
    private long epochNanos = -1;
    private int next;
    private int acked = -1;
    private int recoveredAt = -1;

    CubicSender(int id) {
      this.id = id;
      frame = Frames.udp("203.0.113.1", "192.0.2.1").ports(443, 5_000 + id).length(64).frame();
      headers = new Headers().parse(frame);
    }

    void send(Queues queues, long nowNanos) {
      while (!acks.isEmpty() && acks.peek().dueNanos() <= nowNanos) {
        onAck(acks.remove(), nowNanos);
      }
      while (next - acked <= window) {
        frame.buffer().putLong(frame.lengthBytes() - Long.BYTES, id << 32 | next++);
        queues.add(SESSION, frame, headers, FRAME_BYTES, nowNanos);
      }
    }

    private void onAck(Ack ack, long nowNanos) {
      if (ack.number() > acked + 1 && acked >= recoveredAt) {
        recoveredAt = next;
        lastMaximum = window < lastMaximum ? 0.85 * window : window;
        window = Math.max(2, 0.7 * window);
        beginEpoch(nowNanos);
      } else if (epochNanos >= 0) {
        double seconds = (nowNanos - epochNanos) / 1e9 - plateauSeconds;
        double cubicGain = lastMaximum + 0.4 * seconds * seconds * seconds - window;
        window += Math.min(0.5, Math.max(0.53, cubicGain) / window);
      } else if (++window > 16 && ack.waitedNanos() > 16_000_000) {
        lastMaximum = window;
        beginEpoch(nowNanos);
      }
      acked = ack.number();
    }

    private void beginEpoch(long nowNanos) {
      epochNanos = nowNanos;
      plateauSeconds = Math.cbrt((lastMaximum - window) / 0.4);
    }
  }
}
