package weir.schedule.order;

import java.util.function.Consumer;

/**
 * Of the nodes whose start a clock has reached, offers the one with the earliest deadline, and of
 * equals the lowest number. A member waits until it is admitted, and is eligible after that.
 */
public interface DeadlineQueue {
  /** What the queues of one scheduler know of each node, which is in at most one of them. */
  final class Index {
    final int[] positions;
    final long[] deadlines;

    public Index(int[] positions) {
      this.positions = positions;
      deadlines = new long[positions.length];
    }
  }

  static DeadlineQueue of(int capacity, Index index) {
    return capacity <= LinearDeadlines.MOST
        ? new LinearDeadlines(capacity, index)
        : new HeapDeadlines(capacity, index);
  }

  /** Allocates room for so many nodes. A step may move them all to a queue that replaces this. */
  void reserve(int count, Steps steps, Consumer<DeadlineQueue> replace);

  boolean isEmpty();

  boolean hasEligible();

  boolean hasWaiting();

  /** The eligible node with the earliest deadline. */
  int first();

  long firstDeadline();

  /** The earliest start among those that wait. */
  long nextStart();

  /** Adds the node, or moves it. */
  void put(int node, long start, long deadline, long clock);

  void remove(int node);

  /** Makes eligible those that have started. Returns false if that takes another call. */
  boolean admit(long clock);
}
