package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.schedule.order.Heap;
import weir.schedule.order.HeapTimers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.TreeMeasures;
import weir.schedule.tree.VirtualTime;

/**
 * Fair queueing for (m,k)-firm streams (after Koubaa and Song, "(m,k)-WFQ: Integrating (m,k)-Firm
 * Real-Time Constraints into Guaranteed-Rate Networks"). The queue marks and drops frames; this
 * class lets a session with a mandatory frame go early.
 *
 * <p>Children are served by start tag, and an urgent one as if its tag were earlier by its loan.
 * Every byte is charged, so urgency buys a bounded lead and no rate. A group is urgent when its
 * first child is. A frame costs O(log n) at each level.
 */
final class MkWfq extends HierarchicalScheduler<MkWfq.MkNode> {
  private static final int BURST_FRAMES_PER_LEVEL = 5;

  /** Start-tag order can keep a child waiting for a whole round. This much of it is made up. */
  private static final long LONGEST_DEBT_NANOS = 2_000_000_000L;

  private final Heads heads;
  private final VirtualTime[] times;
  private final Heap[] queues;

  static final class MkNode extends Child {
    private final long shareBps;
    private final long loanTicks;
    private boolean isUrgent;

    /** The time up to which a capped child has had its guaranteed rate. */
    private final ByteClock guarantee = new ByteClock();

    MkNode(Tree tree, int id, @Nullable CapClock gate, long loanBytes) {
      super(tree, id, gate, ByteClock.spanNanosUp(tree.frameBytes(), tree.shareBps(id)));
      shareBps = tree.shareBps(id);
      loanTicks = ByteClock.spanNanos(loanBytes, shareBps);
    }

    @Override
    protected long maxLeadTicks() {
      return super.maxLeadTicks() + loanTicks;
    }

    private long guaranteedBps(CapClock gate) {
      return Math.min(shareBps, gate.capBps);
    }
  }

  MkWfq(Tree tree, Heads heads) {
    super(
        tree,
        new MkNode[tree.size()],
        new HeapTimers(tree.size()),
        TreeMeasures.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    times = new VirtualTime[tree.size()];
    queues = new Heap[tree.size()];
    long[] loansBytes = loansBytes(tree);
    int[] childCounts = TreeMeasures.countChildren(tree);
    int[] positions = new int[tree.size()];
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new MkNode(tree, id, gateOf(id), loansBytes[id]);
      if (!tree.isSession(id)) {
        times[id] = new VirtualTime();
        queues[id] = new Heap(childCounts[id], positions);
      }
    }
  }

  /** How far each node may run ahead while urgent. A group may as far as any of its members. */
  static long[] loansBytes(Tree tree) {
    long[] loansBytes = new long[tree.size()];
    for (int id = tree.size() - 1; id > Tree.ROOT; id--) {
      Treatment.Mk mk = tree.treatment(id).mk();
      if (mk != null && (mk.m() > 0 || !mk.mandatoryDscps().isEmpty())) {
        loansBytes[id] = mk.burstBytes();
      }
      loansBytes[tree.parent(id)] = Math.max(loansBytes[tree.parent(id)], loansBytes[id]);
    }
    return loansBytes;
  }

  @Override
  protected void onBusy(MkNode child, long nowNanos) {
    if (child.gate != null && !child.isResuming) {
      child.guarantee.raiseTo(nowNanos);
    }
  }

  @Override
  protected void join(MkNode child, long nowNanos) {
    child.rejoin(times[child.parent].ticks);
    requeue(child);
  }

  @Override
  protected void leave(MkNode child) {
    queues[child.parent].remove(child.id);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    return queues[group].top();
  }

  @Override
  protected void charge(MkNode child, int costBytes, long nowNanos) {
    times[child.parent].reach(key(child));
    child.advanceTag(costBytes, child.shareBps);
    times[child.parent].note(child.startTag);
    if (child.gate != null) {
      ByteClock guarantee = child.guarantee;
      guarantee.nanos = Math.min(guarantee.nanos, nowNanos);
      guarantee.raiseTo(nowNanos - LONGEST_DEBT_NANOS);
      guarantee.advance(costBytes, child.guaranteedBps(child.gate));
    }
  }

  @Override
  protected long owedNanos(MkNode child, CapClock gate, long nowNanos) {
    double debtNanos = Math.min(nowNanos - child.guarantee.nanos, LONGEST_DEBT_NANOS);
    return (long) (debtNanos * child.guaranteedBps(gate) / gate.capBps);
  }

  @Override
  protected void requeue(MkNode child) {
    child.isUrgent = hasUrgentHead(child);
    queues[child.parent].put(child.id, key(child));
  }

  @Override
  protected boolean onHeadChanged(MkNode child) {
    if (child.isUrgent == hasUrgentHead(child)) {
      return false;
    }
    requeue(child);
    return true;
  }

  @Override
  protected void onEmptied(int group) {
    times[group].forgiveLeads();
  }

  @Override
  protected long clockOf(int id) {
    return times[nodes[id].parent].ticks;
  }

  /** Carries how long each capped child has been kept from its guaranteed rate. */
  @Override
  protected void adoptOwnKind(CappedScheduler previous, int[] previousNodes, long nowNanos) {
    for (int id = Tree.ROOT + 1; id < nodes.length; id++) {
      if (nodes[id].gate != null) {
        nodes[id].guarantee.nanos =
            previous instanceof MkWfq same && previousNodes[id] > Tree.ROOT
                ? same.guaranteedUntilNanos(previousNodes[id], nodes[id].shareBps, nowNanos)
                : nowNanos;
      }
    }
  }

  /** A debt run up at a lower share must not be paid at a higher one. */
  private long guaranteedUntilNanos(int id, long newShareBps, long nowNanos) {
    MkNode child = nodes[id];
    double debtNanos = child.gate == null ? 0 : Math.max(0, nowNanos - child.guarantee.nanos);
    return nowNanos - (long) (debtNanos * Math.min(1, (double) child.shareBps / newShareBps));
  }

  private boolean hasUrgentHead(MkNode child) {
    return child.isSession ? heads.isUrgent(child.id) : nodes[queues[child.id].top()].isUrgent;
  }

  private static long key(MkNode child) {
    return child.isUrgent ? child.startTag - child.loanTicks : child.startTag;
  }
}
