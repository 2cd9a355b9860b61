package weir.schedule;

/**
 * Of the nodes whose start a clock has reached, offers the one with the earliest deadline.
 *
 * <p>A member is in exactly one heap: {@code waiting} until its start, {@code eligible} after that.
 */
final class DeadlineQueue {
  private final Heap waiting;
  private final Heap eligible;
  private final long[] deadlines;

  /** What the queues of one scheduler know of each node, which is in at most one of them. */
  static final class Index {
    private final int[] positions;
    private final long[] deadlines;

    Index(int nodeCount) {
      positions = new int[nodeCount];
      deadlines = new long[nodeCount];
    }
  }

  DeadlineQueue(int capacity, Index index) {
    waiting = new Heap(capacity, index.positions);
    eligible = new Heap(capacity, index.positions);
    deadlines = index.deadlines;
  }

  boolean isEmpty() {
    return waiting.isEmpty() && eligible.isEmpty();
  }

  boolean hasEligible() {
    return !eligible.isEmpty();
  }

  boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** The eligible node with the earliest deadline. */
  int first() {
    return eligible.top();
  }

  long firstDeadline() {
    return eligible.topKey();
  }

  /** The earliest start among those that wait. */
  long nextStart() {
    return waiting.topKey();
  }

  /** Adds the node, or moves it. */
  void put(int node, long start, long deadline, long clock) {
    if (start - clock <= 0) {
      waiting.remove(node);
      eligible.put(node, deadline);
    } else {
      eligible.remove(node);
      waiting.put(node, start);
      deadlines[node] = deadline;
    }
  }

  void remove(int node) {
    eligible.remove(node);
    waiting.remove(node);
  }

  /** Makes eligible those that have started. Returns false if that takes another call. */
  boolean admit(long clock) {
    for (int moves = 0; waiting.isDue(clock); moves++) {
      if (moves == CappedScheduler.MOVES_PER_CALL) {
        return false;
      }
      int node = waiting.pop();
      eligible.put(node, deadlines[node]);
    }
    return true;
  }
}
