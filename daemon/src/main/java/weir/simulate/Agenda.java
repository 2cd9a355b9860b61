package weir.simulate;

import java.util.Comparator;
import java.util.PriorityQueue;

/** What is to happen and when. Things due at one time happen in the order that they were set. */
final class Agenda {
  private record Entry(long nanos, long order, Runnable action) {}

  private final PriorityQueue<Entry> entries =
      new PriorityQueue<>(Comparator.comparingLong(Entry::nanos).thenComparingLong(Entry::order));
  private long added;

  void at(long nanos, Runnable action) {
    entries.add(new Entry(nanos, added++, action));
  }

  long nextNanos() {
    return entries.isEmpty() ? Bottleneck.NEVER : entries.element().nanos;
  }

  void runNext() {
    entries.remove().action.run();
  }
}
