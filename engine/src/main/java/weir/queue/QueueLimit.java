package weir.queue;

import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Treatment.QueueKind;
import weir.policy.Tree;

/** How many bytes a session may have waiting. */
public final class QueueLimit {
  /** CoDel keeps the queue far below this. It is for floods, and for a TCP that is starting. */
  private static final double FQ_CODEL_SECONDS = 0.25;

  /** Slow start ends with about two round trips of frames too many. */
  private static final double RTTS = 2.5;

  private static final double FIFO_SECONDS = 0.1;

  /** Even a slow session holds a whole super-frame. */
  private static final long LEAST_DEFAULT_BYTES = 72 << 10;

  private static final long MOST_DEFAULT_BYTES = 32 << 20;

  private QueueLimit() {}

  public static long bytes(Tree tree, int session, Discipline discipline) {
    Treatment treatment = tree.treatment(session);
    double bytesPerSecond = tree.peakBps(session) / 8.0;
    if (treatment.queue().limitBytes() > 0) {
      return treatment.queue().limitBytes();
    }
    if (!treatment.queue().limitTime().isZero()) {
      return (long) (bytesPerSecond * treatment.queue().limitTime().toNanos() / 1e9);
    }
    boolean isFifo = treatment.queueKind(discipline) == QueueKind.FIFO;
    double codelSeconds =
        Math.max(FQ_CODEL_SECONDS, treatment.queue().rtt().toNanos() * RTTS / 1e9);
    long usualBytes = (long) (bytesPerSecond * (isFifo ? FIFO_SECONDS : codelSeconds));
    return Math.max(
        Math.min(Math.max(usualBytes, LEAST_DEFAULT_BYTES), MOST_DEFAULT_BYTES),
        promisedBytes(tree, session, treatment, discipline));
  }

  /** What a session may have waiting and still be within what its scheduler promised it. */
  private static long promisedBytes(
      Tree tree, int session, Treatment treatment, Discipline discipline) {
    if (discipline == Discipline.QOS_FQ && treatment.delayBound() != null) {
      double seconds = treatment.delayBound().bound().toNanos() / 1e9;
      return Math.max(treatment.delayBound().burstBytes(), 2L * tree.frameBytes())
          + (long) (tree.guaranteedBps(session) / 8.0 * seconds);
    }
    if (discipline == Discipline.MK_WFQ && treatment.mk() != null) {
      return 2 * treatment.mk().burstBytes();
    }
    return 0;
  }
}
