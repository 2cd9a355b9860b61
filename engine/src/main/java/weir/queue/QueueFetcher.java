package weir.queue;

import static weir.queue.FramePool.NO_FRAME;

import org.jspecify.annotations.Nullable;
import weir.schedule.Scheduler;

/**
 * Brings many sessions' queues into the cache. Each step needs the one before, so it is taken for
 * all at once. What is returned only keeps the compiler from dropping the reads.
 */
final class QueueFetcher {
  private final @Nullable SessionQueue[] bySession;
  private final FramePool pool;
  private final int[] heads = new int[Scheduler.MOST_FORESEEN];

  QueueFetcher(@Nullable SessionQueue[] bySession, FramePool pool) {
    this.bySession = bySession;
    this.pool = pool;
  }

  long fetch(int[] nodes, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      SessionQueue queue = bySession[nodes[i]];
      sum += queue == null ? 0 : queue.fetch();
    }
    return sum;
  }

  /** The frames that are likely to leave them next. */
  long fetchHeads(int[] nodes, int count) {
    for (int i = 0; i < count; i++) {
      SessionQueue queue = bySession[nodes[i]];
      heads[i] = queue == null ? NO_FRAME : queue.guessHead();
    }
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += heads[i] == NO_FRAME ? 0 : pool.fetchRecord(heads[i]);
    }
    return sum;
  }
}
