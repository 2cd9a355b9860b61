package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.HeapTimers;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.ServiceTime;
import weir.schedule.tree.TreeMeasures;
import weir.schedule.tree.VirtualTime;

/**
 * WF2Q+ (Bennett and Zhang, "Hierarchical Packet Fair Queueing Algorithms"): of the children that
 * have started in virtual time, serve the first to finish. A frame costs O(log n) at each level.
 */
final class Wf2qPlus extends HierarchicalScheduler<Wf2qPlus.Wf2qPlusNode> {
  private static final int BURST_FRAMES_PER_LEVEL = 3;

  private final Heads heads;
  private final ServiceTime[] times;
  private final DeadlineQueue[] queues;

  static final class Wf2qPlusNode extends Child {
    private final long ticksPerByte;
    private long finishTag;

    Wf2qPlusNode(Tree tree, int id, @Nullable CapClock gate, long ticksPerByte) {
      super(tree, id, gate, ticksPerByte * tree.frameBytes());
      this.ticksPerByte = ticksPerByte;
    }
  }

  Wf2qPlus(Tree tree, Heads heads) {
    super(
        tree,
        new Wf2qPlusNode[tree.size()],
        new HeapTimers(tree.size()),
        TreeMeasures.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    times = new ServiceTime[tree.size()];
    queues = new DeadlineQueue[tree.size()];
    int[] childCounts = TreeMeasures.countChildren(tree);
    var index = new DeadlineQueue.Index(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new Wf2qPlusNode(tree, id, gateOf(id), ServiceTime.ticksPerByte(tree, id));
      if (!tree.isSession(id)) {
        times[id] = new ServiceTime(frameBytes);
        queues[id] = DeadlineQueue.of(childCounts[id], index);
      }
    }
  }

  @Override
  protected void join(Wf2qPlusNode child, long nowNanos) {
    child.rejoin(times[child.parent].ticks);
    child.finishTag = child.startTag;
    requeue(child);
  }

  @Override
  protected void leave(Wf2qPlusNode child) {
    queues[child.parent].remove(child.id);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    ServiceTime time = times[group];
    DeadlineQueue queue = queues[group];
    time.finishSending();
    if (!queue.hasEligible()) {
      time.reach(queue.nextStart());
    }
    return queue.admit(time.ticks) ? queue.first() : NONE;
  }

  @Override
  protected void charge(Wf2qPlusNode child, int costBytes, long nowNanos) {
    child.startTag += costBytes * child.ticksPerByte;
    times[child.parent].startSending(costBytes, child.finishTag);
    times[child.parent].note(child.startTag);
  }

  /** A finish tag never moves earlier: many small heads, bared by drops, would all be overdue. */
  @Override
  protected void requeue(Wf2qPlusNode child) {
    child.finishTag = VirtualTime.later(child.finishTag, headFinishTag(child));
    queues[child.parent].put(child.id, child.startTag, child.finishTag, times[child.parent].ticks);
  }

  @Override
  protected boolean onHeadChanged(Wf2qPlusNode child) {
    if (headFinishTag(child) - child.finishTag > 0) {
      requeue(child);
    }
    return false;
  }

  @Override
  protected void onEmptied(int group) {
    times[group].forgiveLeads();
  }

  @Override
  protected void prepareHandover(long nowNanos) {
    ServiceTime.finishSending(times);
  }

  @Override
  protected long clockOf(int id) {
    return times[nodes[id].parent].ticks;
  }

  private long headFinishTag(Wf2qPlusNode child) {
    int headBytes = child.isSession ? heads.costBytes(child.id) : Heads.UNKNOWN;
    return child.startTag
        + (headBytes == Heads.UNKNOWN ? child.frameTicks : headBytes * child.ticksPerByte);
  }
}
