package weir.queue;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Discipline.MK_WFQ;
import static weir.policy.Discipline.WF2Q_M;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Treatment;
import weir.policy.Treatment.Mk;
import weir.policy.Treatment.Queue;
import weir.policy.Treatment.Tiers;
import weir.policy.Tree;

/** Sessions 1 and 2 borrow their queues, and their flows from a table of 16. */
class LendingTest {
  private static final int BULK_BYTES = 1514;
  private static final int THIN_BYTES = 100;
  private static final long MILLI = 1_000_000;

  private final FramePool pool = new FramePool(ByteBuffer.allocate(1 << 20));
  private final Queues queues =
      new Queues(tree(100), WF2Q_M, pool, new FlowTable(16, 1), new IgnoredEvents());

  @Test
  void aFloodOfFlowsLeavesSomeForAnotherSession() {
    IntStream.range(0, 100).forEach(port -> add(1, port, BULK_BYTES));
    IntStream.range(0, 20).forEach(frame -> add(2, 1, BULK_BYTES));
    add(2, 2, THIN_BYTES);

    assertThat(List.of(takeBytes(queues, 2, 0), takeBytes(queues, 2, 0))).contains(THIN_BYTES);
  }

  @Test
  void codelGoesOnWhereItWasThroughNewRatesAndNewNumbers() {
    IntStream.range(0, 100).forEach(frame -> add(1, 1, BULK_BYTES));
    for (long nowNanos = 0; nowNanos <= 117 * MILLI; nowNanos += 3 * MILLI) {
      takeBytes(queues, 1, nowNanos);
    }
    assertThat(queues.frames()).as("an interval has not passed").isEqualTo(100 - 40);

    queues.prepare(tree(90), new int[] {1, 2}).run();
    Queues next = queues.successor(tree(80), WF2Q_M, new IgnoredEvents());
    assertThat(next.adopt(queues, 1, 2)).isTrue();
    takeBytes(next, 2, 120 * MILLI);

    assertThat(next.frames(2)).as("one sent and one dropped").isEqualTo(100 - 42);
    assertThat(queues.frames()).isZero();
  }

  @Test
  void codelGoesOnWhereItWasWhileAnotherFlowComesAndGoes() {
    IntStream.range(0, 100).forEach(frame -> add(1, 1, BULK_BYTES));
    for (long nowNanos = 0; nowNanos <= 117 * MILLI; nowNanos += 3 * MILLI) {
      takeBytes(queues, 1, nowNanos);
      if (nowNanos == 60 * MILLI) {
        add(1, 2, THIN_BYTES);
        assertThat(takeBytes(queues, 1, nowNanos)).isEqualTo(THIN_BYTES);
      }
    }
    assertThat(queues.frames()).as("an interval has not passed").isEqualTo(100 - 40);

    takeBytes(queues, 1, 120 * MILLI);

    assertThat(queues.frames()).as("one sent and one dropped").isEqualTo(100 - 42);
  }

  @Test
  void aQueueThatWasOnceTheLongestIsNotShedFromAsATier() {
    var tiered = new Treatment(Queue.DEFAULT.withTiers(Tiers.DIFFSERV4), null, null, null);
    var mixed =
        new Queues(tree(1, tiered), WF2Q_M, pool, new FlowTable(16, 1), new IgnoredEvents());
    IntStream.range(0, 40).forEach(frame -> add(mixed, 1, 1, BULK_BYTES));
    mixed.evacuate(pool::release);
    IntStream.range(0, 40).forEach(frame -> add(mixed, 2, 1, BULK_BYTES));

    while (pool.usedCells() > 0) {
      assertThat(mixed.store.longest.longest()).isInstanceOf(TieredQueue.class);
      mixed.freeCells(pool.cells() - pool.usedCells() + 1);
    }
  }

  @Test
  void anMkQueueThatWasEmptiedByAReloadIsNotUrgentForEver() {
    var second = Duration.ofSeconds(1);
    var everyOther =
        new Treatment(Queue.DEFAULT, null, null, new Mk(1, 2, 0b01, List.of(), second, second, 0));
    var firm =
        new Queues(tree(100, everyOther), MK_WFQ, pool, new FlowTable(16, 1), new IgnoredEvents());
    add(firm, 2, 1, THIN_BYTES);
    assertThat(firm.isUrgent(2)).isTrue();
    firm.evacuate(pool::release);

    add(firm, 2, 1, THIN_BYTES);

    assertThat(firm.isUrgent(2)).isFalse();
  }

  private void add(int session, int port, int lengthBytes) {
    add(queues, session, port, lengthBytes);
  }

  private static void add(Queues to, int session, int port, int lengthBytes) {
    Frame frame = Frames.udp("203.0.113.1", "192.0.2.1").ports(port, 9).length(lengthBytes).frame();
    to.add(session, frame, new Headers().parse(frame), lengthBytes, 0);
  }

  private int takeBytes(Queues from, int session, long nowNanos) {
    return pool.lengthBytes(from.take(session, nowNanos));
  }

  private static Tree tree(int capMbps) {
    return tree(capMbps, Treatment.DEFAULT);
  }

  private static Tree tree(int capMbps, Treatment ofSecond) {
    var tree = new Tree.Builder(1_000_000_000, BULK_BYTES);
    tree.addSession(Tree.ROOT, 0, capMbps * 1_000_000L, 1, Treatment.DEFAULT);
    tree.addSession(Tree.ROOT, 0, capMbps * 1_000_000L, 1, ofSecond);
    return tree.build();
  }
}
