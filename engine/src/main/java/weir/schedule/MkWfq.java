package weir.schedule;

import weir.policy.Tree;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.Caps;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.SchedulerNode;

/**
 * Fair queueing for (m,k)-firm streams (after Koubaa and Song, "(m,k)-WFQ: Integrating (m,k)-Firm
 * Real-Time Constraints into Guaranteed-Rate Networks"). The queue marks and drops frames; this
 * class lets a session with a mandatory frame go early.
 *
 * <p>Children are served by start tag, and an urgent one as if its tag were earlier by its loan.
 * Every byte is charged, so urgency buys a bounded lead and no rate. A group is urgent when its
 * first child is. A frame costs O(log n) at each level.
 */
final class MkWfq extends HierarchicalScheduler<MkWfq.MkNode, HeapLevel> {
  private static final int ALLOWANCE_FRAMES_PER_LEVEL = 5;

  /** Start-tag order can keep a child waiting for a whole round. This much of it is made up. */
  private static final long LONGEST_DEBT_NANOS = 2_000_000_000L;

  private final Heads heads;

  static final class MkNode extends ChildNode {
    private long shareBps;
    private long loanTicks;
    private boolean isUrgent;

    /** Zero if it has no cap. */
    private long guaranteedBps;

    /** The time up to which a capped child has had its guaranteed rate. */
    private final ByteClock guarantee = new ByteClock();

    @Override
    protected void reset() {
      super.reset();
      guaranteedBps = 0;
    }

    @Override
    protected long maxLeadTicks() {
      return super.maxLeadTicks() + loanTicks;
    }

    /** A debt run up at a lower rate must not be paid at a higher one. */
    private void takeDebt(long untilNanos, long oldBps, long nowNanos) {
      double part = oldBps >= guaranteedBps ? 1 : (double) oldBps / guaranteedBps;
      guarantee.set(nowNanos - (long) (Math.max(0, nowNanos - untilNanos) * part));
    }
  }

  MkWfq(Tree tree, Heads heads) {
    super(
        tree,
        new MkNode[capacity(tree)],
        MkNode::new,
        new HeapLevel[capacity(tree)],
        Caps.Allowance.framesPerLevel(ALLOWANCE_FRAMES_PER_LEVEL));
    this.heads = heads;
    addGroups();
  }

  @Override
  protected HeapLevel newLevel(int children) {
    return new HeapLevel(children, positions);
  }

  @Override
  protected void tune(MkNode child, HeapLevel oldLevel, long nowNanos) {
    long oldBps = child.guaranteedBps;
    child.shareBps = tree.shareBps(child.id);
    child.frameTicks = ByteClock.spanNanosUp(frameBytes, child.shareBps);
    child.loanTicks = ByteClock.spanNanos(tree.mkBurstBytes(child.id), child.shareBps);
    child.guaranteedBps =
        child.capClock == null ? 0 : Math.min(child.shareBps, child.capClock.capBps());
    if (child.guaranteedBps > oldBps) {
      child.takeDebt(child.guarantee.nanos, oldBps, nowNanos);
    }
  }

  @Override
  protected void onBusy(MkNode child, long nowNanos) {
    if (child.capClock != null && !child.isResuming) {
      child.guarantee.raiseTo(nowNanos);
    }
  }

  @Override
  protected void join(MkNode child, long nowNanos) {
    child.rejoin(levels[child.parent].ticks);
    requeue(child);
  }

  @Override
  protected void leave(MkNode child) {
    levels[child.parent].queue.remove(child.id);
  }

  @Override
  protected int choose(HeapLevel level, long nowNanos) {
    return level.queue.top();
  }

  @Override
  protected void charge(MkNode child, int costBytes, long nowNanos) {
    levels[child.parent].reach(key(child));
    child.advanceTag(costBytes, child.shareBps);
    levels[child.parent].note(child.startTag);
    if (child.capClock != null) {
      ByteClock guarantee = child.guarantee;
      guarantee.nanos = Math.min(guarantee.nanos, nowNanos);
      guarantee.raiseTo(nowNanos - LONGEST_DEBT_NANOS);
      guarantee.advance(costBytes, child.guaranteedBps);
    }
  }

  @Override
  protected long owedNanos(MkNode child, CapClock capClock, long nowNanos) {
    double debtNanos = Math.min(nowNanos - child.guarantee.nanos, LONGEST_DEBT_NANOS);
    return (long) (debtNanos * child.guaranteedBps / capClock.capBps());
  }

  @Override
  protected void requeue(MkNode child) {
    child.isUrgent = hasUrgentHead(child);
    levels[child.parent].queue.put(child.id, key(child));
  }

  @Override
  protected boolean onHeadChanged(MkNode child) {
    if (child.isUrgent == hasUrgentHead(child)) {
      return false;
    }
    requeue(child);
    return true;
  }

  /** Carries how long a capped child has been kept from its guaranteed rate. */
  @Override
  protected void adoptOwnKind(
      MkNode child, CappedScheduler<?> previous, SchedulerNode previousNode, long nowNanos) {
    if (previousNode instanceof MkNode old) {
      child.takeDebt(old.guarantee.nanos, old.guaranteedBps, nowNanos);
    } else {
      child.guarantee.set(nowNanos);
    }
  }

  private boolean hasUrgentHead(MkNode child) {
    return child.isSession
        ? heads.isUrgent(child.id)
        : nodes[levels[child.id].queue.top()].isUrgent;
  }

  private static long key(MkNode child) {
    return child.isUrgent ? child.startTag - child.loanTicks : child.startTag;
  }
}
