package weir.shape;

import weir.policy.Discipline;
import weir.queue.FramePool;
import weir.queue.Run;

/**
 * Decides how much of a super-frame leaves at a time. Long runs are cheap for the kernel, and short
 * ones keep shares and delays exact.
 */
final class RunLengths {
  /** How long a run may take at its session's highest rate. */
  static final long LONGEST_NANOS = 1_000_000;

  /**
   * While others wait, one step sends no more of a super-frame than takes this long at the
   * session's guaranteed rate. A loop cannot sleep for less, so no share is the less exact for it.
   */
  private static final long SHARED_STEP_NANOS = 100_000;

  /** It takes runs of this many segments, at 100 Mbit/s, to make lingering worth while. */
  private static final int LONG_RUN_SEGMENTS = 8;

  private final FramePool pool;
  private final Pacer pacer;
  private boolean isWorthLingering;
  private long nextRunNanos;

  RunLengths(FramePool pool, Pacer pacer) {
    this.pool = pool;
    this.pacer = pacer;
  }

  /** How many segments of this cost may leave in one piece. */
  static int mostSegments(long ceilingBps, int segmentCostBytes) {
    return (int) Math.max(1, bytesIn(LONGEST_NANOS, ceilingBps) / segmentCostBytes);
  }

  /**
   * How much of a super-frame the session may send in one step of the scheduler. Like one that
   * passes whole, it must have ended by now.
   */
  int stepBytes(int session, PolicyState state) {
    if (pool.superFrames().isEmpty() || promisesDelays(state)) {
      return 0;
    }
    long dueBytes = bytesIn(pacer.trailNanos(), state.tree.ceilingBps(session));
    if (dueBytes > state.tree.frameBytes() && !isAlone(session, state)) {
      dueBytes = Math.min(dueBytes, bytesIn(SHARED_STEP_NANOS, state.tree.guaranteedBps(session)));
    }
    return (int) Math.min(dueBytes, Integer.MAX_VALUE);
  }

  /** Begins a turn's sending. */
  void reset() {
    isWorthLingering = false;
    nextRunNanos = 0;
  }

  /** A frame or a slice has left its queue, and is still in the pool. */
  void onTaken(int session, int frame, PolicyState state) {
    reset();
    long run = pool.run(frame);
    if (Run.isCut(run) && !promisesDelays(state)) {
      isWorthLingering = pool.superFrames().mostInRun(Run.frame(run)) >= LONG_RUN_SEGMENTS;
      if (isWorthLingering && Run.frame(run) == frame && isAlone(session, state)) {
        long costBytes = pool.lengthBytes(frame) * 17L / 16; // With its segments' headers.
        long nanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / state.tree.ceilingBps(session);
        nextRunNanos = nanos <= Math.min(LONGEST_NANOS, pacer.longestLingerNanos()) ? nanos : 0;
      }
    }
  }

  /** Whether segments leave so fast that a longer sleep makes longer runs. */
  boolean isWorthLingering() {
    return isWorthLingering;
  }

  /**
   * If the last frame ended a super-frame, and nobody else waits: how long the session's next one
   * is likely to take. Zero if that is not worth waiting for.
   */
  long nextRunNanos() {
    return nextRunNanos;
  }

  private static boolean promisesDelays(PolicyState state) {
    Discipline discipline = state.plan.policy().discipline();
    return discipline == Discipline.QOS_FQ || discipline == Discipline.MK_WFQ;
  }

  private static boolean isAlone(int session, PolicyState state) {
    return state.queues.frames(session) == state.queues.frames();
  }

  private static long bytesIn(long nanos, long rateBps) {
    return (long) ((double) nanos * rateBps / Pacer.BIT_NANOS_PER_BYTE);
  }
}
