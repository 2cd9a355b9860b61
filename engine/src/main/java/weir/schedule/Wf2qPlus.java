package weir.schedule;

import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.Steps;
import weir.schedule.tree.Caps;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.ServiceTime;

/**
 * WF2Q+ (Bennett and Zhang, "Hierarchical Packet Fair Queueing Algorithms"): of the children that
 * have started in virtual time, serve the first to finish. A frame costs O(log n) at each level.
 */
final class Wf2qPlus extends HierarchicalScheduler<Wf2qPlus.Wf2qPlusNode, Wf2qPlus.Wf2qPlusLevel> {
  private static final int ALLOWANCE_FRAMES_PER_LEVEL = 3;

  private final Heads heads;
  private final DeadlineQueue.Index index;

  static final class Wf2qPlusNode extends ChildNode {
    private long ticksPerByte;

    /** How far its finish tag is past its start tag. */
    private long headTicks;
  }

  static final class Wf2qPlusLevel extends ServiceTime {
    private DeadlineQueue queue;

    Wf2qPlusLevel(int frameBytes, DeadlineQueue queue) {
      super(frameBytes);
      this.queue = queue;
    }

    @Override
    protected void reserve(int children, Steps steps) {
      queue.reserve(children, steps, larger -> queue = larger);
    }
  }

  Wf2qPlus(Tree tree, Heads heads) {
    super(
        tree,
        new Wf2qPlusNode[capacity(tree)],
        Wf2qPlusNode::new,
        new Wf2qPlusLevel[capacity(tree)],
        Caps.Allowance.framesPerLevel(ALLOWANCE_FRAMES_PER_LEVEL));
    this.heads = heads;
    index = new DeadlineQueue.Index(positions);
    addGroups();
  }

  @Override
  protected Wf2qPlusLevel newLevel(int children) {
    return new Wf2qPlusLevel(frameBytes, DeadlineQueue.of(children, index));
  }

  @Override
  protected void tune(Wf2qPlusNode child, Wf2qPlusLevel oldLevel, long nowNanos) {
    long ticksPerByte = ServiceTime.ticksPerByte(tree, child.id);
    child.headTicks = ticksPerByte == child.ticksPerByte ? child.headTicks : 0;
    child.ticksPerByte = ticksPerByte;
    child.frameTicks = ticksPerByte * frameBytes;
  }

  @Override
  protected void join(Wf2qPlusNode child, long nowNanos) {
    child.rejoin(levels[child.parent].ticks);
    child.headTicks = 0;
    requeue(child);
  }

  @Override
  protected void leave(Wf2qPlusNode child) {
    levels[child.parent].queue.remove(child.id);
  }

  @Override
  protected int choose(Wf2qPlusLevel level, long nowNanos) {
    DeadlineQueue queue = level.queue;
    level.finishSending();
    if (!queue.hasEligible()) {
      level.reach(queue.nextStart());
    }
    return queue.admit(level.ticks) ? queue.first() : NONE;
  }

  @Override
  protected void charge(Wf2qPlusNode child, int costBytes, long nowNanos) {
    Wf2qPlusLevel level = levels[child.parent];
    level.startSending(costBytes, child.startTag + child.headTicks);
    child.startTag += costBytes * child.ticksPerByte;
    child.headTicks -= costBytes * child.ticksPerByte;
    level.note(child.startTag);
  }

  /** A finish tag never moves earlier: many small heads, bared by drops, would all be overdue. */
  @Override
  protected void requeue(Wf2qPlusNode child) {
    Wf2qPlusLevel level = levels[child.parent];
    child.headTicks = Math.max(child.headTicks, headTicks(child));
    level.queue.put(child.id, child.startTag, child.startTag + child.headTicks, level.ticks);
  }

  @Override
  protected boolean onHeadChanged(Wf2qPlusNode child) {
    if (headTicks(child) > child.headTicks) {
      requeue(child);
    }
    return false;
  }

  private long headTicks(Wf2qPlusNode child) {
    int headBytes = child.isSession ? heads.costBytes(child.id) : Heads.UNKNOWN;
    return headBytes == Heads.UNKNOWN ? child.frameTicks : headBytes * child.ticksPerByte;
  }
}
