package weir.simulate;

import java.util.Comparator;
import java.util.PriorityQueue;

/** What is to happen and when. Things due at one time happen in the order that they were set. */
final class EventQueue {
  private record ScheduledEvent(long nanos, long order, Runnable action) {}

  private final PriorityQueue<ScheduledEvent> entries =
      new PriorityQueue<>(
          Comparator.comparingLong(ScheduledEvent::nanos).thenComparingLong(ScheduledEvent::order));
  private long added;

  void at(long nanos, Runnable action) {
    entries.add(new ScheduledEvent(nanos, added++, action));
  }

  long nextNanos() {
    return entries.isEmpty() ? Bottleneck.NEVER : entries.element().nanos;
  }

  void runNext() {
    entries.remove().action.run();
  }
}
