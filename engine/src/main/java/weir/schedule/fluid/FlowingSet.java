package weir.schedule.fluid;

import weir.schedule.order.Heap;
import weir.schedule.order.NearlySortedQueue;
import weir.schedule.order.Steps;

/** The flowing children of a {@link GpsServer} that are on one of its two clocks. */
final class FlowingSet {
  final NearlySortedQueue ends;

  /** The child that the level would cross first is on top. */
  final Heap crossings;

  /** The sum of their tag rates. */
  long rateBps;

  FlowingSet(int capacity, int crossingCapacity, FluidTree tree) {
    ends = new NearlySortedQueue(capacity, tree.endPositions);
    crossings = new Heap(crossingCapacity, tree.crossingPositions);
  }

  void reserve(int capacity, int crossingCapacity, Steps steps) {
    ends.reserve(capacity, steps);
    crossings.reserve(crossingCapacity, steps);
  }

  void remove(int child) {
    ends.remove(child);
    crossings.remove(child);
  }
}
