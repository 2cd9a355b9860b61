package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.schedule.Examples.NO_CAP;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.BitSet;
import java.util.Objects;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.NodePool;

/** Crowds of sessions, with no queues behind them: every frame is full, and none is urgent. */
class ScaleTest implements Heads {
  private static final int SESSIONS = 10_000;
  private static final int FRAME_BYTES = 1_250;
  private static final long FRAME_NANOS = 1_000;
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  private long nowNanos;
  private int pauses;

  @ParameterizedTest
  @EnumSource
  void nothingIsAllocatedOnceRunningNotEvenForNewShares(Discipline discipline) {
    Examples plans = Examples.link(10_000, FRAME_BYTES);
    for (int group = 0; group < 10; group++) {
      int id = 1 + group * (SESSIONS / 10 + 1);
      var bursting =
          new Tree.Spec(id, 0, 500_000, 1 + group, 50_000_000, 1_000_000, Treatment.DEFAULT);
      plans.under(Tree.ROOT).group(0, group % 2 == 0 ? 700 : NO_CAP);
      plans.sessions(SESSIONS / 20, 0.1, 50, 1).add(SESSIONS / 20, bursting);
    }
    Tree tree = plans.tree();
    Scheduler scheduler = Schedulers.create(discipline, tree, this);
    fill(scheduler, tree);

    // The JVM itself may allocate as it links or swaps code. A frame's cost would recur.
    long leastBytes = Long.MAX_VALUE;
    for (int attempt = 0; attempt < 6 && leastBytes > 0; attempt++) {
      tree =
          tree.edit()
              .setLinkBps(tree.linkBps() - 1_000)
              .put(2, tree.spec(2).withWeight(2 + attempt))
              .build();
      Objects.requireNonNull(scheduler.prepare(tree)).apply(nowNanos);
      long beforeBytes = THREADS.getCurrentThreadAllocatedBytes();
      churn(scheduler, 60_000);
      leastBytes = THREADS.getCurrentThreadAllocatedBytes() - beforeBytes;
    }

    assertThat(leastBytes).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"WF2Q_M", "A_PEQ"})
  void moreSessionsThanHaveNodesReservedTakeTurnsWithThemOrGetMore(Discipline discipline) {
    int sessions = NodePool.MOST_RESERVED + 5_000;
    Tree tree = Examples.link(10_000, FRAME_BYTES).sessions(sessions, 0, 5_000, 1).tree();
    Scheduler scheduler = Schedulers.create(discipline, tree, this);
    long beforeBytes = 0;
    for (int session = 1; session <= sessions; session++) {
      if (session == NodePool.MOST_RESERVED) {
        beforeBytes = THREADS.getCurrentThreadAllocatedBytes();
      }
      scheduler.onArrival(session, FRAME_BYTES, nowNanos);
      serve(scheduler);
    }
    assertThat(THREADS.getCurrentThreadAllocatedBytes() - beforeBytes).isLessThan(5_000);

    fill(scheduler, tree);
    var served = new BitSet();
    for (int frame = 0; frame < sessions; frame++) {
      served.set(serve(scheduler));
    }
    assertThat(served.cardinality()).isEqualTo(sessions);
  }

  @ParameterizedTest
  @EnumSource
  void sessionsThatFallDueTogetherAreSpreadOverCalls(Discipline discipline) {
    Tree tree = Examples.link(10_000, FRAME_BYTES).sessions(SESSIONS, 0, 0.01, 1).tree();
    Scheduler scheduler = Schedulers.create(discipline, tree, this);
    for (int session = 1; session <= SESSIONS; session++) {
      scheduler.onPassed(session, FRAME_BYTES, nowNanos);
    }
    fill(scheduler, tree);

    serve(scheduler);

    assertThat(nowNanos).isBetween(1_000_000_000L, 1_070_000_000L);
    assertThat(pauses).isGreaterThanOrEqualTo(SESSIONS / CappedScheduler.MOVES_PER_CALL);
  }

  @Override
  public int costBytes(int session) {
    return FRAME_BYTES;
  }

  @Override
  public long arrivalNanos(int session) {
    return nowNanos;
  }

  @Override
  public boolean isUrgent(int session) {
    return false;
  }

  private void fill(Scheduler scheduler, Tree tree) {
    for (int node = 0; node < tree.size(); node++) {
      if (tree.isSession(node)) {
        scheduler.onArrival(node, FRAME_BYTES, nowNanos);
      }
    }
  }

  /** Each session goes idle with every frame, and is back at once. */
  private void churn(Scheduler scheduler, int frames) {
    for (int frame = 0; frame < frames; frame++) {
      int session = serve(scheduler);
      if (frame % 16 == 0 && scheduler.capsOpenNanos(session, nowNanos) == nowNanos) {
        scheduler.onPassed(session, 64, nowNanos);
      }
      scheduler.onArrival(session, FRAME_BYTES, nowNanos);
      if (frame % 8 == 0) {
        scheduler.onDrop(session, FRAME_BYTES, nowNanos);
        scheduler.onArrival(session, FRAME_BYTES, nowNanos);
      }
    }
  }

  private int serve(Scheduler scheduler) {
    int session = scheduler.next(nowNanos);
    while (session == Scheduler.NONE) {
      pauses += scheduler.wakeNanos() == nowNanos ? 1 : 0;
      nowNanos = scheduler.wakeNanos();
      session = scheduler.next(nowNanos);
    }
    scheduler.onSent(session, FRAME_BYTES, nowNanos);
    nowNanos += FRAME_NANOS;
    return session;
  }
}
