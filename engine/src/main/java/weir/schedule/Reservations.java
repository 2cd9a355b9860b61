package weir.schedule;

import weir.policy.Tree;
import weir.schedule.tree.ByteClock;

/** How late a-peq may honour what it sets aside for each node. */
final class Reservations {
  /** Spare time comes in bursts, and a cap that could not save up this much would miss them. */
  private static final long LEAST_SLACK_NANOS = 5_000_000;

  private Reservations() {}

  /** How much lateness the reservations inside a group may make up. */
  static long latenessNanos(Tree tree, int group) {
    if (group == Tree.ROOT) {
      return Math.max(LEAST_SLACK_NANOS, twoFramesNanos(tree, tree.linkBps()));
    }
    long reservedBps = tree.reservedBps(group);
    long turnNanos = reservedBps == 0 ? 0 : twoFramesNanos(tree, reservedBps);
    return latenessNanos(tree, tree.parent(group)) + turnNanos;
  }

  /** A cap saves up enough for late spare time, and for a late reservation. */
  static long allowanceNanos(Tree tree, int node, long capBps) {
    double owedNanos =
        (double) latenessNanos(tree, tree.parent(node)) * tree.reservedBps(node) / capBps;
    return twoFramesNanos(tree, capBps)
        + Math.max(latenessNanos(tree, Tree.ROOT), (long) owedNanos);
  }

  private static long twoFramesNanos(Tree tree, long rateBps) {
    return ByteClock.spanNanos(2L * tree.frameBytes(), rateBps);
  }
}
