package weir.schedule.order;

import weir.schedule.Scheduler;

/** Timers that are exact to the nanosecond, at O(log n) each. */
public final class HeapTimers implements Timers {
  private final Heap parked;
  private final int[] positions;

  /** The positions may be those of the queues that a node is in while it is not parked. */
  public HeapTimers(int capacity, int[] positions) {
    parked = new Heap(capacity, positions);
    this.positions = positions;
  }

  public int[] positions() {
    return positions;
  }

  @Override
  public void reserve(int count, Steps steps) {
    parked.reserve(count, steps);
  }

  @Override
  public void park(int node, long untilNanos) {
    parked.put(node, untilNanos);
  }

  @Override
  public void cancel(int node) {
    parked.remove(node);
  }

  @Override
  public int takeDue(long nowNanos, Lookahead lookahead) {
    return parked.isDue(nowNanos) ? parked.pop() : Scheduler.NONE;
  }

  @Override
  public long earliestNanos() {
    return parked.isEmpty() ? NEVER : parked.topKey();
  }
}
