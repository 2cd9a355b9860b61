package weir.schedule.tree;

/**
 * A node picks up a new share when it is served, but one whose old share was tiny would wait long
 * for that. So after a change, a scheduler's calls also go round all its nodes, a few at a time.
 */
final class Renewals<N extends SchedulerNode> {
  /** One waiting node is given its new share this often: 2 % of a core's time. */
  private static final long PERIOD_NANOS = 10_000;

  private static final int MOST_LOOKS = 16;

  private final CappedScheduler<N> scheduler;
  private final NodePool<N> pool;

  /** How many nodes the present round has left: it goes down the lent, and then the groups. */
  private int left;

  private boolean needsRound;
  private long nextNanos;

  Renewals(CappedScheduler<N> scheduler, NodePool<N> pool) {
    this.scheduler = scheduler;
    this.pool = pool;
  }

  void onChange() {
    needsRound = true;
  }

  void renewSome(long nowNanos) {
    if ((needsRound || left > 0) && nowNanos >= nextNanos) {
      nextNanos = nowNanos + PERIOD_NANOS;
      renewNext(nowNanos);
    }
  }

  private void renewNext(long nowNanos) {
    NodeList<N> groups = scheduler.groups;
    int count = groups.size() + pool.lentCount();
    if (left == 0) {
      left = count;
      needsRound = false;
    }
    left = Math.min(left, count);
    for (int looks = 0; looks < MOST_LOOKS && left > 0; looks++) {
      int lent = --left - groups.size();
      if (scheduler.renew(lent < 0 ? groups.get(left) : pool.lentNode(lent), nowNanos)) {
        return;
      }
    }
  }
}
