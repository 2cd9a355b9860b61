package weir.schedule;

import weir.schedule.order.Heap;
import weir.schedule.order.Steps;
import weir.schedule.tree.Level;

/** A group whose ready children are served in the order of one key. */
final class HeapLevel extends Level {
  final Heap queue;

  HeapLevel(int children, int[] positions) {
    queue = new Heap(children, positions);
  }

  @Override
  protected void reserve(int children, Steps steps) {
    queue.reserve(children, steps);
  }
}
