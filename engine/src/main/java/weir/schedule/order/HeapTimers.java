package weir.schedule.order;

import weir.schedule.Scheduler;

/** Timers that are exact to the nanosecond, at O(log n) each. */
public final class HeapTimers implements Timers {
  private final Heap parked;

  public HeapTimers(int nodeCount) {
    parked = new Heap(nodeCount, new int[nodeCount]);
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
