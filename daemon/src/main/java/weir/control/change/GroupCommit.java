package weir.control.change;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.control.override.ShareOverride;

/**
 * Lets requests for overrides that wait at the same time share one write to disk and one turn of
 * the packet loops. If together they are refused, or earn a warning, they are made one by one, so
 * that each caller hears only of its own.
 */
final class GroupCommit {
  private final Object lock;
  private final Function<List<ShareOverride>, BatchResult> alone;
  private final Function<List<ShareOverride>, @Nullable BatchResult> together;
  private final Queue<Ticket> waiting = new ConcurrentLinkedQueue<>();

  /** Its result is written and read under the lock. */
  private static final class Ticket {
    final List<ShareOverride> asked;
    @Nullable BatchResult result;

    Ticket(List<ShareOverride> asked) {
      this.asked = asked;
    }
  }

  /**
   * Both functions run under the lock.
   *
   * @param together returns null, having changed nothing, if there would be a warning
   */
  GroupCommit(
      Object lock,
      Function<List<ShareOverride>, BatchResult> alone,
      Function<List<ShareOverride>, @Nullable BatchResult> together) {
    this.lock = lock;
    this.alone = alone;
    this.together = together;
  }

  BatchResult set(List<ShareOverride> asked) {
    var ticket = new Ticket(asked);
    waiting.add(ticket);
    synchronized (lock) {
      List<Ticket> group = new ArrayList<>();
      for (Ticket next = waiting.poll(); next != null; next = waiting.poll()) {
        group.add(next);
      }
      if (group.size() > 1) {
        commit(group);
      }
      return ticket.result != null ? ticket.result : alone.apply(asked);
    }
  }

  private void commit(List<Ticket> group) {
    BatchResult all;
    try {
      all = together.apply(group.stream().flatMap(ticket -> ticket.asked.stream()).toList());
    } catch (RuntimeException eachHearsItsOwn) {
      return;
    }
    for (int i = 0, from = 0; all != null && i < group.size(); i++) {
      int to = from + group.get(i).asked.size();
      group.get(i).result = new BatchResult(all.overrides().subList(from, to), List.of());
      from = to;
    }
  }
}
