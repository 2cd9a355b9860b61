package weir.schedule;

import weir.policy.Tree;
import weir.schedule.tree.Caps;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;

/**
 * First come, first served, among the sessions whose caps are open. Minimums and weights count for
 * nothing. A node's tag is the arrival time of the oldest frame that it could send.
 */
final class Fifo extends HierarchicalScheduler<ChildNode, HeapLevel> {
  private static final int ALLOWANCE_FRAMES_PER_LEVEL = 2;

  private final Heads heads;

  Fifo(Tree tree, Heads heads) {
    super(
        tree,
        new ChildNode[capacity(tree)],
        ChildNode::new,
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
  protected void tune(ChildNode child, HeapLevel oldLevel, long nowNanos) {}

  @Override
  protected void join(ChildNode child, long nowNanos) {
    requeue(child);
  }

  @Override
  protected void leave(ChildNode child) {
    levels[child.parent].queue.remove(child.id);
  }

  @Override
  protected int choose(HeapLevel level, long nowNanos) {
    return level.queue.top();
  }

  /** Service leaves no trace here: only the caps remember it. */
  @Override
  protected void charge(ChildNode child, int costBytes, long nowNanos) {}

  @Override
  protected void requeue(ChildNode child) {
    child.startTag = oldestArrivalNanos(child);
    levels[child.parent].queue.put(child.id, child.startTag);
  }

  @Override
  protected boolean onHeadChanged(ChildNode child) {
    if (child.startTag == oldestArrivalNanos(child)) {
      return false;
    }
    requeue(child);
    return true;
  }

  /** With no shares, nobody is ahead or behind. */
  @Override
  protected long clockOf(ChildNode child) {
    return child.startTag;
  }

  private long oldestArrivalNanos(ChildNode child) {
    return child.isSession ? heads.arrivalNanos(child.id) : levels[child.id].queue.topKey();
  }
}
