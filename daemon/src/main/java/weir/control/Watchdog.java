package weir.control;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * Notices a packet loop that has stopped turning. Even an idle one turns between any two looks.
 *
 * <p>It counts looks rather than time. When the whole process was held still, by a long collection
 * or a paused virtual machine, no looks were taken, so the loops are not blamed for it.
 */
final class Watchdog {
  static final Duration LOOK_INTERVAL = Duration.ofMillis(500);
  static final int LOOKS_UNTIL_UNHEALTHY = 2;
  static final int LOOKS_UNTIL_HUNG = 6;

  private final List<Watched> loops;
  private volatile boolean isHealthy = true;

  /** A loop, and the time of its latest turn. */
  static final class Watched {
    private final String name;
    private final LongSupplier lastTurnNanos;
    private long seenNanos;
    private int looksWithoutTurn;

    Watched(String name, LongSupplier lastTurnNanos) {
      this.name = name;
      this.lastTurnNanos = lastTurnNanos;
    }

    private void look() {
      long turnNanos = lastTurnNanos.getAsLong();
      looksWithoutTurn = turnNanos == seenNanos ? looksWithoutTurn + 1 : 0;
      seenNanos = turnNanos;
    }
  }

  Watchdog(List<Watched> loops) {
    this.loops = loops;
  }

  boolean isHealthy() {
    return isHealthy;
  }

  /** To be called every {@link #LOOK_INTERVAL}. Returns the name of a loop that hangs. */
  Optional<String> look() {
    loops.forEach(Watched::look);
    isHealthy = loops.stream().allMatch(loop -> loop.looksWithoutTurn < LOOKS_UNTIL_UNHEALTHY);
    return loops.stream()
        .filter(loop -> loop.looksWithoutTurn >= LOOKS_UNTIL_HUNG)
        .map(loop -> loop.name)
        .findFirst();
  }
}
