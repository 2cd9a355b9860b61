package weir.schedule;

import weir.policy.Tree;
import weir.schedule.order.Heap;
import weir.schedule.order.HeapTimers;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.TreeMeasures;

/**
 * First come, first served, among the sessions whose caps are open. Minimums and weights count for
 * nothing. A node's tag is the arrival time of the oldest frame that it could send.
 */
final class Fifo extends HierarchicalScheduler<HierarchicalScheduler.Child> {
  private static final int BURST_FRAMES_PER_LEVEL = 2;

  private final Heads heads;
  private final Heap[] oldestFirst;

  Fifo(Tree tree, Heads heads) {
    super(
        tree,
        new Child[tree.size()],
        new HeapTimers(tree.size()),
        TreeMeasures.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    this.heads = heads;
    oldestFirst = new Heap[tree.size()];
    int[] childCounts = TreeMeasures.countChildren(tree);
    int[] positions = new int[tree.size()];
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new Child(tree, id, gateOf(id), 1);
      if (!tree.isSession(id)) {
        oldestFirst[id] = new Heap(childCounts[id], positions);
      }
    }
  }

  @Override
  protected void join(Child child, long nowNanos) {
    requeue(child);
  }

  @Override
  protected void leave(Child child) {
    oldestFirst[child.parent].remove(child.id);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    return oldestFirst[group].top();
  }

  /** Service leaves no trace here: only the caps remember it. */
  @Override
  protected void charge(Child child, int costBytes, long nowNanos) {}

  @Override
  protected void requeue(Child child) {
    child.startTag = oldestArrivalNanos(child);
    oldestFirst[child.parent].put(child.id, child.startTag);
  }

  @Override
  protected boolean onHeadChanged(Child child) {
    if (child.startTag == oldestArrivalNanos(child)) {
      return false;
    }
    requeue(child);
    return true;
  }

  /** With no shares, nobody is ahead or behind. */
  @Override
  protected long clockOf(int id) {
    return nodes[id].startTag;
  }

  private long oldestArrivalNanos(Child child) {
    return child.isSession ? heads.arrivalNanos(child.id) : oldestFirst[child.id].topKey();
  }
}
