package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.schedule.Examples.NO_CAP;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.schedule.tree.CappedScheduler;

/** 100,000 sessions, with no queues behind them: every frame is full, and none is urgent. */
class ScaleTest implements Heads {
  private static final int SESSIONS = 100_000;
  private static final int FRAME_BYTES = 1_250;
  private static final long FRAME_NANOS = 1_000;
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  private long nowNanos;
  private int pauses;

  @ParameterizedTest
  @EnumSource
  void nothingIsAllocatedOnceRunning(Discipline discipline) {
    Examples plans = Examples.link(10_000, FRAME_BYTES);
    for (int group = 0; group < 10; group++) {
      plans.under(Tree.ROOT).group(0, group % 2 == 0 ? 700 : NO_CAP);
      plans.sessions(SESSIONS / 20, 0.01, 0.05, 1).sessions(SESSIONS / 20, 0, 5, 1 + group);
    }
    Tree tree = plans.tree();
    long startBytes = THREADS.getCurrentThreadAllocatedBytes();
    Scheduler scheduler = Schedulers.create(discipline, tree, this);
    long builtBytes = THREADS.getCurrentThreadAllocatedBytes() - startBytes;
    fill(scheduler, tree);
    churn(scheduler, 150_000);

    // The JVM itself may allocate once, when it swaps compiled code. A frame's cost would recur.
    long leastBytes = Long.MAX_VALUE;
    for (int attempt = 0; attempt < 3 && leastBytes > 0; attempt++) {
      long beforeBytes = THREADS.getCurrentThreadAllocatedBytes();
      churn(scheduler, 100_000);
      leastBytes = THREADS.getCurrentThreadAllocatedBytes() - beforeBytes;
    }

    assertThat(leastBytes).isZero();
    assertThat(builtBytes / tree.size()).isBetween(50L, 400L);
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
