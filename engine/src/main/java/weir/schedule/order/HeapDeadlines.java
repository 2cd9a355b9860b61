package weir.schedule.order;

import java.util.function.Consumer;
import weir.schedule.tree.CappedScheduler;

/** A {@link DeadlineQueue} of any size. A member is in exactly one of two heaps. */
final class HeapDeadlines implements DeadlineQueue {
  private final Heap waiting;
  private final Heap eligible;
  private final long[] deadlines;

  HeapDeadlines(int capacity, Index index) {
    waiting = new Heap(capacity, index.positions);
    eligible = new Heap(capacity, index.positions);
    deadlines = index.deadlines;
  }

  @Override
  public void reserve(int count, Steps steps, Consumer<DeadlineQueue> replace) {
    waiting.reserve(count, steps);
    eligible.reserve(count, steps);
  }

  @Override
  public boolean isEmpty() {
    return waiting.isEmpty() && eligible.isEmpty();
  }

  @Override
  public boolean hasEligible() {
    return !eligible.isEmpty();
  }

  @Override
  public boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  @Override
  public int first() {
    return eligible.top();
  }

  @Override
  public long firstDeadline() {
    return eligible.topKey();
  }

  @Override
  public long nextStart() {
    return waiting.topKey();
  }

  @Override
  public void put(int node, long start, long deadline, long clock) {
    if (start - clock <= 0) {
      waiting.remove(node);
      eligible.put(node, deadline);
    } else {
      eligible.remove(node);
      waiting.put(node, start);
      deadlines[node] = deadline;
    }
  }

  @Override
  public void remove(int node) {
    eligible.remove(node);
    waiting.remove(node);
  }

  @Override
  public boolean admit(long clock) {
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
