package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;

/**
 * WF2Q+ (Bennett and Zhang, "Hierarchical Packet Fair Queueing Algorithms"): of the children that
 * have started in virtual time, serve the first to finish. A frame costs O(log n) at each level.
 */
final class Wf2qPlus extends TreeWalk<Wf2qPlus.Tagged> {
  private static final int BURST_FRAMES_PER_LEVEL = 3;

  private final Heads heads;
  private final ServiceTime[] times;
  private final DeadlineQueue[] queues;

  static final class Tagged extends Child {
    private final long ticksPerByte;
    private long finishTag;

    Tagged(Tree tree, int id, @Nullable Gate gate, long ticksPerByte) {
      super(tree, id, gate, ticksPerByte * tree.frameBytes());
      this.ticksPerByte = ticksPerByte;
    }
  }

  Wf2qPlus(Tree tree, Heads heads) {
    super(
        tree,
        new Tagged[tree.size()],
        new HeapTimers(tree.size()),
        Trees.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    times = new ServiceTime[tree.size()];
    queues = new DeadlineQueue[tree.size()];
    int[] childCounts = Trees.countChildren(tree);
    var index = new DeadlineQueue.Index(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new Tagged(tree, id, gateOf(id), ServiceTime.ticksPerByte(tree, id));
      if (!tree.isSession(id)) {
        times[id] = new ServiceTime(frameBytes);
        queues[id] = DeadlineQueue.of(childCounts[id], index);
      }
    }
  }

  @Override
  void join(Tagged child, long nowNanos) {
    child.rejoin(times[child.parent].ticks);
    child.finishTag = child.startTag;
    requeue(child);
  }

  @Override
  void leave(Tagged child) {
    queues[child.parent].remove(child.id);
  }

  @Override
  int choose(int group, long nowNanos) {
    ServiceTime time = times[group];
    DeadlineQueue queue = queues[group];
    time.finishSending();
    if (!queue.hasEligible()) {
      time.reach(queue.nextStart());
    }
    return queue.admit(time.ticks) ? queue.first() : NONE;
  }

  @Override
  void charge(Tagged child, int costBytes, long nowNanos) {
    child.startTag += costBytes * child.ticksPerByte;
    times[child.parent].startSending(costBytes, child.finishTag);
    times[child.parent].note(child.startTag);
  }

  /** A finish tag never moves earlier: many small heads, bared by drops, would all be overdue. */
  @Override
  void requeue(Tagged child) {
    child.finishTag = VirtualTime.later(child.finishTag, headFinishTag(child));
    queues[child.parent].put(child.id, child.startTag, child.finishTag, times[child.parent].ticks);
  }

  @Override
  boolean onHeadChanged(Tagged child) {
    if (headFinishTag(child) - child.finishTag > 0) {
      requeue(child);
    }
    return false;
  }

  @Override
  void onEmptied(int group) {
    times[group].forgiveLeads();
  }

  @Override
  void prepareHandover(long nowNanos) {
    ServiceTime.finishSending(times);
  }

  @Override
  long clockOf(int id) {
    return times[nodes[id].parent].ticks;
  }

  private long headFinishTag(Tagged child) {
    int headBytes = child.isSession ? heads.costBytes(child.id) : Heads.UNKNOWN;
    return child.startTag
        + (headBytes == Heads.UNKNOWN ? child.frameTicks : headBytes * child.ticksPerByte);
  }
}
