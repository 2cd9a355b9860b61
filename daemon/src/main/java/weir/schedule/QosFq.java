package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Discipline;
import weir.policy.Tree;

/**
 * Fair queueing that spends slack (after Boykin and Znati, "A Dynamic, Tunable, QoS-fair Scheduling
 * Scheme for Multimedia Streams"): a session that accepts more delay than its rate would cause
 * starts that much later, so that best-effort siblings go first.
 *
 * <p>Each group runs WF2Q+ in two lanes, whose clocks both count the group's service in nanoseconds
 * at its guaranteed rate. When nobody has started, only the best-effort clock jumps. That hands the
 * spare time to best effort without putting it in debt. A frame costs O(log n) at each level.
 */
final class QosFq extends TreeWalk<QosFq.Deferred> {
  private static final int BURST_FRAMES_PER_LEVEL = 6;

  private final Heads heads;
  private final Level[] levels;

  static final class Deferred extends Child {
    private final long rateBps;
    private final boolean isRealTime;
    private final long slackNanos;
    private long finishTag;

    Deferred(Tree tree, int id, @Nullable Gate gate, long slackNanos) {
      super(tree, id, gate, ByteClock.spanNanosUp(tree.frameBytes(), tree.guaranteedBps(id)));
      rateBps = tree.guaranteedBps(id);
      isRealTime = isRealTime(tree, id);
      this.slackNanos = slackNanos;
    }

    @Override
    long maxLeadTicks() {
      return super.maxLeadTicks() + slackNanos;
    }
  }

  private static final class Lane extends VirtualTime {
    final DeadlineQueue queue;

    Lane(int capacity, DeadlineQueue.Index index) {
      queue = DeadlineQueue.of(capacity, index);
    }

    long ticksToDeadline() {
      return queue.hasEligible() ? queue.firstDeadline() - ticks : Long.MAX_VALUE;
    }
  }

  private record Level(Lane realTime, Lane bestEffort, ByteClock service, long rateBps) {}

  QosFq(Tree tree, Heads heads) {
    super(
        tree,
        new Deferred[tree.size()],
        new HeapTimers(tree.size()),
        Trees.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    levels = new Level[tree.size()];
    int[] childCounts = Trees.countChildren(tree);
    int[] realTimeCounts = Trees.countChildren(tree, id -> isRealTime(tree, id));
    var bounds = new DelayBounds(Discipline.QOS_FQ, tree);
    var index = new DeadlineQueue.Index(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new Deferred(tree, id, gateOf(id), bounds.slackNanos(id));
      if (!tree.isSession(id)) {
        levels[id] =
            new Level(
                new Lane(realTimeCounts[id], index),
                new Lane(childCounts[id] - realTimeCounts[id], index),
                new ByteClock(),
                tree.guaranteedBps(id));
      }
    }
  }

  /** Only a new burst is deferred, not one that a cap or a reload has interrupted. */
  @Override
  void join(Deferred child, long nowNanos) {
    Lane lane = laneOf(child);
    boolean isNewBurst = child.state == Node.IDLE && !child.isResuming;
    child.rejoin(lane.ticks);
    if (isNewBurst) {
      child.startTag = VirtualTime.later(child.startTag, lane.ticks + child.slackNanos);
    }
    child.finishTag = child.startTag;
    requeue(child);
  }

  @Override
  void leave(Deferred child) {
    laneOf(child).queue.remove(child.id);
    laneOf(child).note(child.startTag);
  }

  @Override
  int choose(int group, long nowNanos) {
    Lane realTime = levels[group].realTime;
    Lane bestEffort = levels[group].bestEffort;
    if (!realTime.queue.admit(realTime.ticks) || !bestEffort.queue.admit(bestEffort.ticks)) {
      return NONE;
    }
    if (!realTime.queue.hasEligible() && !bestEffort.queue.hasEligible()) {
      Lane lane = bestEffort.queue.isEmpty() ? realTime : bestEffort;
      lane.reach(lane.queue.nextStart());
      return lane.queue.admit(lane.ticks) ? lane.queue.first() : NONE;
    }
    int order = Long.compare(realTime.ticksToDeadline(), bestEffort.ticksToDeadline());
    if (order == 0) {
      return Math.min(realTime.queue.first(), bestEffort.queue.first());
    }
    return (order < 0 ? realTime : bestEffort).queue.first();
  }

  @Override
  void charge(Deferred child, int costBytes, long nowNanos) {
    Level level = levels[child.parent];
    long serviceNanos = level.service.advance(costBytes, level.rateBps);
    level.realTime.ticks += serviceNanos;
    level.bestEffort.ticks += serviceNanos;
    child.advanceTag(costBytes, child.rateBps);
  }

  @Override
  void requeue(Deferred child) {
    Lane lane = laneOf(child);
    child.finishTag = VirtualTime.later(child.finishTag, headFinishTag(child));
    lane.queue.put(child.id, child.startTag, child.finishTag, lane.ticks);
  }

  @Override
  boolean onHeadChanged(Deferred child) {
    if (headFinishTag(child) - child.finishTag > 0) {
      requeue(child);
    }
    return false;
  }

  @Override
  void onEmptied(int group) {
    levels[group].realTime.forgiveLeads();
    levels[group].bestEffort.forgiveLeads();
  }

  @Override
  long clockOf(int id) {
    return laneOf(nodes[id]).ticks;
  }

  private static boolean isRealTime(Tree tree, int id) {
    return tree.treatment(id).delayBound() != null;
  }

  private Lane laneOf(Deferred child) {
    return child.isRealTime ? levels[child.parent].realTime : levels[child.parent].bestEffort;
  }

  private long headFinishTag(Deferred child) {
    if (!child.isSession) {
      return child.startTag + child.frameTicks;
    }
    int headBytes = heads.costBytes(child.id);
    long bytes = headBytes == Heads.UNKNOWN ? Math.min(child.work, frameBytes) : headBytes;
    return child.startTag + ByteClock.spanNanosUp(bytes, child.rateBps);
  }
}
