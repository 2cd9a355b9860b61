package weir.schedule;

import weir.policy.Tree;
import weir.schedule.tree.ByteClock;

/** What a-peq sets aside for each node, and how late it may honour that. */
final class Reservations {
  /** Spare time comes in bursts, and a cap that could not save up this much would miss them. */
  private static final long LEAST_SLACK_NANOS = 5_000_000;

  /** A group books one part in this many beyond its members' minimums, if some have none. */
  private static final int FLOOR_DIVISOR = 1_000;

  private final Tree tree;
  private final long[] reservedBps;

  Reservations(Tree tree) {
    this.tree = tree;
    reservedBps = new long[tree.size()];
    boolean[] hasChildWithout = new boolean[tree.size()];
    for (int node = tree.size() - 1; node > Tree.ROOT; node--) {
      long childrenBps = reservedBps[node];
      long neededBps = childrenBps + (hasChildWithout[node] ? childrenBps / FLOOR_DIVISOR : 0);
      reservedBps[node] =
          Math.max(tree.minBps(node), Math.min(neededBps, tree.guaranteedBps(node)));
      reservedBps[tree.parent(node)] += reservedBps[node];
      hasChildWithout[tree.parent(node)] |= reservedBps[node] == 0;
    }
  }

  /** The node's minimum, raised for a group to cover its members'. It may be zero. */
  long reservedBps(int node) {
    return reservedBps[node];
  }

  /** How much lateness the reservations inside a group may make up. */
  long latenessNanos(int group) {
    if (group == Tree.ROOT) {
      return Math.max(LEAST_SLACK_NANOS, twoFramesNanos(tree.linkBps()));
    }
    long turnNanos = reservedBps[group] == 0 ? 0 : twoFramesNanos(reservedBps[group]);
    return latenessNanos(tree.parent(group)) + turnNanos;
  }

  /** A cap saves up enough for late spare time, and for a late reservation. */
  long capBurstNanos(int node) {
    long capBps = tree.capBps(node);
    double owedNanos = (double) latenessNanos(tree.parent(node)) * reservedBps[node] / capBps;
    return twoFramesNanos(capBps) + Math.max(latenessNanos(Tree.ROOT), (long) owedNanos);
  }

  private long twoFramesNanos(long rateBps) {
    return ByteClock.spanNanos(2L * tree.frameBytes(), rateBps);
  }
}
