package weir.schedule;

import static weir.schedule.DelayBounds.nanos;

import java.time.Duration;
import java.util.OptionalLong;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Tree;

/**
 * The delay that qos-fq can promise a session. The scheduler asks too, so this allocates nothing.
 */
final class QosFqBounds {
  private QosFqBounds() {}

  /** The burst up to which the bound holds: two full frames unless the session declares one. */
  static long burstBytes(Tree tree, int session) {
    Treatment.DelayBound asked = tree.treatment(session).delayBound();
    return asked != null && asked.burstBytes() > 0 ? asked.burstBytes() : 2L * tree.frameBytes();
  }

  /** The lowest delay-bound that can be admitted. */
  static long tightestNanos(Tree tree, int session) {
    double ownNanos = nanos(drainBytes(tree, session), tree.guaranteedBps(session));
    return (long) Math.ceil(ownNanos + pathNanos(tree, session));
  }

  /** How long the session's bursts may be deferred. */
  static long slackNanos(Tree tree, int session) {
    Treatment.DelayBound asked = tree.treatment(session).delayBound();
    return asked == null ? 0 : Math.max(0, asked.bound().toNanos() - tightestNanos(tree, session));
  }

  /** The guaranteed rate that would meet a bound, unless the path alone takes longer. */
  static OptionalLong rateBpsToMeet(Tree tree, int session, Duration bound) {
    double leftNanos = bound.toNanos() - pathNanos(tree, session);
    double rateBps = Math.ceil(nanos(drainBytes(tree, session), 1) / leftNanos);
    return leftNanos > 0 ? OptionalLong.of((long) rateBps) : OptionalLong.empty();
  }

  private static long drainBytes(Tree tree, int session) {
    return burstBytes(tree, session)
        + DelayBounds.unknownHeadBytes(Discipline.QOS_FQ, tree, session);
  }

  /** What the path to the link adds, whatever the session's own rate. */
  private static double pathNanos(Tree tree, int session) {
    double sumNanos = 2 * nanos(tree.frameBytes(), tree.linkBps());
    for (int group = tree.parent(session); group != Tree.ROOT; group = tree.parent(group)) {
      sumNanos += 3 * nanos(tree.frameBytes(), tree.guaranteedBps(group));
    }
    return sumNanos;
  }
}
