package weir.schedule;

import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.Steps;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.Caps;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.Level;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * Fair queueing that spends slack (after Boykin and Znati, "A Dynamic, Tunable, QoS-fair Scheduling
 * Scheme for Multimedia Streams"): a session that accepts more delay than its rate would cause
 * starts that much later, so that best-effort siblings go first.
 *
 * <p>Each group runs WF2Q+ in two classes, whose clocks both count the group's service in
 * nanoseconds at its guaranteed rate. When nobody has started, only the best-effort clock jumps.
 * That hands the spare time to best effort without putting it in debt. A frame costs O(log n) at
 * each level.
 */
final class QosFq extends HierarchicalScheduler<QosFq.QosFqNode, QosFq.QosFqLevel> {
  private static final int ALLOWANCE_FRAMES_PER_LEVEL = 6;

  private final Heads heads;
  private final DeadlineQueue.Index index;

  static final class QosFqNode extends ChildNode {
    private long rateBps;
    private boolean isRealTime;
    private long slackNanos;

    /** How far its finish tag is past its start tag. */
    private long headTicks;

    @Override
    protected long maxLeadTicks() {
      return super.maxLeadTicks() + slackNanos;
    }
  }

  private static final class TrafficClass extends VirtualTime {
    DeadlineQueue queue;

    TrafficClass(int capacity, DeadlineQueue.Index index) {
      queue = DeadlineQueue.of(capacity, index);
    }

    long ticksToDeadline() {
      return queue.hasEligible() ? queue.firstDeadline() - ticks : Long.MAX_VALUE;
    }
  }

  static final class QosFqLevel extends Level {
    private final TrafficClass realTime;
    private final TrafficClass bestEffort;
    private final ByteClock service = new ByteClock();
    private long rateBps;

    QosFqLevel(int children, DeadlineQueue.Index index) {
      realTime = new TrafficClass(children, index);
      bestEffort = new TrafficClass(children, index);
    }

    @Override
    protected void reserve(int children, Steps steps) {
      realTime.queue.reserve(children, steps, larger -> realTime.queue = larger);
      bestEffort.queue.reserve(children, steps, larger -> bestEffort.queue = larger);
    }
  }

  QosFq(Tree tree, Heads heads) {
    super(
        tree,
        new QosFqNode[capacity(tree)],
        QosFqNode::new,
        new QosFqLevel[capacity(tree)],
        Caps.Allowance.framesPerLevel(ALLOWANCE_FRAMES_PER_LEVEL));
    this.heads = heads;
    index = new DeadlineQueue.Index(positions);
    addGroups();
  }

  @Override
  protected QosFqLevel newLevel(int children) {
    return new QosFqLevel(children, index);
  }

  @Override
  protected void tuneLevel(QosFqLevel level, int group) {
    level.rateBps = tree.guaranteedBps(group);
  }

  @Override
  protected void tune(QosFqNode child, QosFqLevel oldLevel, long nowNanos) {
    long rateBps = tree.guaranteedBps(child.id);
    child.headTicks = rateBps == child.rateBps ? child.headTicks : 0;
    child.rateBps = rateBps;
    child.frameTicks = ByteClock.spanNanosUp(frameBytes, rateBps);
    child.isRealTime = tree.treatment(child.id).delayBound() != null;
    child.slackNanos = QosFqBounds.slackNanos(tree, child.id);
  }

  /** Only a new burst is deferred, not one that a cap or a reload has interrupted. */
  @Override
  protected void join(QosFqNode child, long nowNanos) {
    TrafficClass trafficClass = classOf(child);
    boolean isNewBurst = child.state == SchedulerNode.IDLE && !child.isResuming;
    child.rejoin(trafficClass.ticks);
    if (isNewBurst) {
      child.startTag = VirtualTime.later(child.startTag, trafficClass.ticks + child.slackNanos);
    }
    child.headTicks = 0;
    requeue(child);
  }

  @Override
  protected void leave(QosFqNode child) {
    classOf(child).queue.remove(child.id);
    classOf(child).note(child.startTag);
  }

  @Override
  protected int choose(QosFqLevel level, long nowNanos) {
    TrafficClass realTime = level.realTime;
    TrafficClass bestEffort = level.bestEffort;
    if (!realTime.queue.admit(realTime.ticks) || !bestEffort.queue.admit(bestEffort.ticks)) {
      return NONE;
    }
    if (!realTime.queue.hasEligible() && !bestEffort.queue.hasEligible()) {
      TrafficClass trafficClass = bestEffort.queue.isEmpty() ? realTime : bestEffort;
      trafficClass.reach(trafficClass.queue.nextStart());
      return trafficClass.queue.admit(trafficClass.ticks) ? trafficClass.queue.first() : NONE;
    }
    int order = Long.compare(realTime.ticksToDeadline(), bestEffort.ticksToDeadline());
    if (order == 0) {
      return Math.min(realTime.queue.first(), bestEffort.queue.first());
    }
    return (order < 0 ? realTime : bestEffort).queue.first();
  }

  @Override
  protected void charge(QosFqNode child, int costBytes, long nowNanos) {
    QosFqLevel level = levels[child.parent];
    long serviceNanos = level.service.advance(costBytes, level.rateBps);
    level.realTime.ticks += serviceNanos;
    level.bestEffort.ticks += serviceNanos;
    long finishTag = child.startTag + child.headTicks;
    child.advanceTag(costBytes, child.rateBps);
    child.headTicks = finishTag - child.startTag;
  }

  @Override
  protected void requeue(QosFqNode child) {
    TrafficClass trafficClass = classOf(child);
    child.headTicks = Math.max(child.headTicks, headTicks(child));
    trafficClass.queue.put(
        child.id, child.startTag, child.startTag + child.headTicks, trafficClass.ticks);
  }

  @Override
  protected boolean onHeadChanged(QosFqNode child) {
    if (headTicks(child) > child.headTicks) {
      requeue(child);
    }
    return false;
  }

  @Override
  protected void onEmptied(QosFqLevel level) {
    level.realTime.forgiveLeads();
    level.bestEffort.forgiveLeads();
  }

  @Override
  protected long clockOf(QosFqNode child) {
    return classOf(child).ticks;
  }

  private TrafficClass classOf(QosFqNode child) {
    return child.isRealTime ? levels[child.parent].realTime : levels[child.parent].bestEffort;
  }

  private long headTicks(QosFqNode child) {
    if (!child.isSession) {
      return child.frameTicks;
    }
    int headBytes = heads.costBytes(child.id);
    long bytes = headBytes == Heads.UNKNOWN ? Math.min(child.work, frameBytes) : headBytes;
    return ByteClock.spanNanosUp(bytes, child.rateBps);
  }
}
