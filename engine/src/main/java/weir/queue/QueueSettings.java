package weir.queue;

import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Tree;

/** What a tree asks of each node's queue. */
record QueueSettings(Tree tree, Discipline discipline) {
  /** The link has no queue, so its number stands for the one that frames are moved through. */
  static final int TRANSIT = Tree.ROOT;

  QueueType type(int session) {
    return session == TRANSIT ? QueueType.FIFO : QueueType.of(tree.treatment(session), discipline);
  }

  boolean suits(SessionQueue queue, int node) {
    return node == TRANSIT
        ? queue.type() == QueueType.FIFO
        : isSession(node) && queue.suits(tree.treatment(node), discipline);
  }

  boolean hasMkWindow(int node) {
    return isSession(node) && type(node) == QueueType.MK;
  }

  long limitBytes(int session) {
    return session == TRANSIT ? Long.MAX_VALUE : QueueLimit.bytes(tree, session, discipline);
  }

  /** Half of the pool is reserved in proportion to the guarantees. */
  int reservedCells(int node, int poolCells) {
    return isSession(node)
        ? (int) (poolCells / 2.0 * tree.guaranteedBps(node) / tree.linkBps())
        : 0;
  }

  /**
   * Adds what the node may borrow to a count of queues by type, or with a sign of -1 takes it out.
   */
  void count(int node, int sign, int[] byType) {
    if (isSession(node)) {
      Treatment treatment = tree.treatment(node);
      QueueType type = QueueType.of(treatment, discipline);
      byType[type.ordinal()] += sign;
      if (type == QueueType.TIERED) {
        byType[QueueType.withinTier(treatment, discipline).ordinal()] += sign * TieredQueue.TIERS;
      }
    }
  }

  private boolean isSession(int node) {
    return node != TRANSIT && node < tree.size() && tree.isSession(node);
  }
}
