package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.HeapTimers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.TreeMeasures;
import weir.schedule.tree.VirtualTime;

/**
 * Fair queueing that spends slack (after Boykin and Znati, "A Dynamic, Tunable, QoS-fair Scheduling
 * Scheme for Multimedia Streams"): a session that accepts more delay than its rate would cause
 * starts that much later, so that best-effort siblings go first.
 *
 * <p>Each group runs WF2Q+ in two lanes, whose clocks both count the group's service in nanoseconds
 * at its guaranteed rate. When nobody has started, only the best-effort clock jumps. That hands the
 * spare time to best effort without putting it in debt. A frame costs O(log n) at each level.
 */
final class QosFq extends HierarchicalScheduler<QosFq.QosFqNode> {
  private static final int BURST_FRAMES_PER_LEVEL = 6;

  private final Heads heads;
  private final QosFqGroup[] levels;

  static final class QosFqNode extends Child {
    private final long rateBps;
    private final boolean isRealTime;
    private final long slackNanos;
    private long finishTag;

    QosFqNode(Tree tree, int id, @Nullable CapClock gate, long slackNanos) {
      super(tree, id, gate, ByteClock.spanNanosUp(tree.frameBytes(), tree.guaranteedBps(id)));
      rateBps = tree.guaranteedBps(id);
      isRealTime = isRealTime(tree, id);
      this.slackNanos = slackNanos;
    }

    @Override
    protected long maxLeadTicks() {
      return super.maxLeadTicks() + slackNanos;
    }
  }

  private static final class TrafficClass extends VirtualTime {
    final DeadlineQueue queue;

    TrafficClass(int capacity, DeadlineQueue.Index index) {
      queue = DeadlineQueue.of(capacity, index);
    }

    long ticksToDeadline() {
      return queue.hasEligible() ? queue.firstDeadline() - ticks : Long.MAX_VALUE;
    }
  }

  private record QosFqGroup(
      TrafficClass realTime, TrafficClass bestEffort, ByteClock service, long rateBps) {}

  QosFq(Tree tree, Heads heads) {
    super(
        tree,
        new QosFqNode[tree.size()],
        new HeapTimers(tree.size()),
        TreeMeasures.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    levels = new QosFqGroup[tree.size()];
    int[] childCounts = TreeMeasures.countChildren(tree);
    int[] realTimeCounts = TreeMeasures.countChildren(tree, id -> isRealTime(tree, id));
    var bounds = new DelayBounds(Discipline.QOS_FQ, tree);
    var index = new DeadlineQueue.Index(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new QosFqNode(tree, id, gateOf(id), bounds.slackNanos(id));
      if (!tree.isSession(id)) {
        levels[id] =
            new QosFqGroup(
                new TrafficClass(realTimeCounts[id], index),
                new TrafficClass(childCounts[id] - realTimeCounts[id], index),
                new ByteClock(),
                tree.guaranteedBps(id));
      }
    }
  }

  /** Only a new burst is deferred, not one that a cap or a reload has interrupted. */
  @Override
  protected void join(QosFqNode child, long nowNanos) {
    TrafficClass lane = laneOf(child);
    boolean isNewBurst = child.state == SchedulerNode.IDLE && !child.isResuming;
    child.rejoin(lane.ticks);
    if (isNewBurst) {
      child.startTag = VirtualTime.later(child.startTag, lane.ticks + child.slackNanos);
    }
    child.finishTag = child.startTag;
    requeue(child);
  }

  @Override
  protected void leave(QosFqNode child) {
    laneOf(child).queue.remove(child.id);
    laneOf(child).note(child.startTag);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    TrafficClass realTime = levels[group].realTime;
    TrafficClass bestEffort = levels[group].bestEffort;
    if (!realTime.queue.admit(realTime.ticks) || !bestEffort.queue.admit(bestEffort.ticks)) {
      return NONE;
    }
    if (!realTime.queue.hasEligible() && !bestEffort.queue.hasEligible()) {
      TrafficClass lane = bestEffort.queue.isEmpty() ? realTime : bestEffort;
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
  protected void charge(QosFqNode child, int costBytes, long nowNanos) {
    QosFqGroup level = levels[child.parent];
    long serviceNanos = level.service.advance(costBytes, level.rateBps);
    level.realTime.ticks += serviceNanos;
    level.bestEffort.ticks += serviceNanos;
    child.advanceTag(costBytes, child.rateBps);
  }

  @Override
  protected void requeue(QosFqNode child) {
    TrafficClass lane = laneOf(child);
    child.finishTag = VirtualTime.later(child.finishTag, headFinishTag(child));
    lane.queue.put(child.id, child.startTag, child.finishTag, lane.ticks);
  }

  @Override
  protected boolean onHeadChanged(QosFqNode child) {
    if (headFinishTag(child) - child.finishTag > 0) {
      requeue(child);
    }
    return false;
  }

  @Override
  protected void onEmptied(int group) {
    levels[group].realTime.forgiveLeads();
    levels[group].bestEffort.forgiveLeads();
  }

  @Override
  protected long clockOf(int id) {
    return laneOf(nodes[id]).ticks;
  }

  private static boolean isRealTime(Tree tree, int id) {
    return tree.treatment(id).delayBound() != null;
  }

  private TrafficClass laneOf(QosFqNode child) {
    return child.isRealTime ? levels[child.parent].realTime : levels[child.parent].bestEffort;
  }

  private long headFinishTag(QosFqNode child) {
    if (!child.isSession) {
      return child.startTag + child.frameTicks;
    }
    int headBytes = heads.costBytes(child.id);
    long bytes = headBytes == Heads.UNKNOWN ? Math.min(child.work, frameBytes) : headBytes;
    return child.startTag + ByteClock.spanNanosUp(bytes, child.rateBps);
  }
}
