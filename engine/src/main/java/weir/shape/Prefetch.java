package weir.shape;

import weir.frame.Burst;
import weir.queue.Queues;
import weir.schedule.Scheduler;

/**
 * Brings the state of many sessions into the cache at once, just before it is needed. In a loop
 * that does nothing else some ten cache misses overlap, where a frame's own work would wait for
 * each in turn. It changes nothing.
 */
final class Prefetch {
  /** The state of so many sessions, or of so many waiting frames, stays in the cache by itself. */
  private static final int CACHED = 1_024;

  private final Scheduler scheduler;
  private final Queues queues;
  private final CounterTable counters;

  private final int[] idle = new int[Burst.CAPACITY];
  private final int[] backlogged = new int[Burst.CAPACITY];
  private final int[] foreseen = new int[Scheduler.MOST_FORESEEN];

  /** Keeps the compiler from dropping loads that only warm the cache. */
  long fetched;

  Prefetch(Scheduler scheduler, Queues queues, CounterTable counters) {
    this.scheduler = scheduler;
    this.queues = queues;
    this.counters = counters;
  }

  boolean areFramesCached() {
    return queues.frames() < CACHED;
  }

  /** For the sessions of a burst's frames, but those that the state would shed. */
  void forArrivals(int[] sessions, int count, PolicyState state, boolean isShedding) {
    if (state.tree.size() < CACHED) {
      return;
    }
    if (queues.frames() == 0) {
      fetchIdle(sessions, count);
      return;
    }
    int idleCount = 0;
    int backloggedCount = 0;
    for (int i = 0; i < count; i++) {
      if (queues.isEmpty(sessions[i])) {
        idle[idleCount++] = sessions[i];
      } else if (!isShedding || !state.mayShed(sessions[i])) {
        backlogged[backloggedCount++] = sessions[i];
      }
    }
    fetchIdle(idle, idleCount);
    if (!areFramesCached()) {
      scheduler.fetchForArrivals(backlogged, backloggedCount);
      fetched +=
          counters.fetch(backlogged, backloggedCount) + queues.fetch(backlogged, backloggedCount);
    }
  }

  /** For the sessions that are about to send. */
  void forTurns() {
    int count = scheduler.foresee(foreseen);
    if (count > 0) {
      fetched = counters.fetch(foreseen, count) + queues.fetchWithHeads(foreseen, count);
    }
  }

  private void fetchIdle(int[] sessions, int count) {
    scheduler.fetchCaps(sessions, count);
    fetched = counters.fetch(sessions, count);
  }
}
