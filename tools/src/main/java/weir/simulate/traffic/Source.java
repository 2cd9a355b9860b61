package weir.simulate.traffic;

import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * One sender's synthetic traffic. It never slows down for a drop. Its rate counts the link's
 * overhead, as every rate does.
 *
 * @param sender an index into the workload's senders
 */
public record Source(
    int sender,
    Timing timing,
    int smallestBytes,
    int largestBytes,
    int dscp,
    long startNanos,
    long stopNanos) {

  /** How a source spaces its frames. */
  public enum Kind {
    CONSTANT,
    POISSON,
    ON_OFF,
    /** Keeps a few frames waiting, so its timing follows the scheduler's. */
    GREEDY,
    TOKEN_BUCKET
  }

  /**
   * When a source's frames come.
   *
   * @param jitter how far each frame may stray from its time, as a fraction of the gap
   * @param burstBytes what a token bucket sends at its start
   * @param police discards at the source what exceeds it
   */
  public record Timing(
      Kind type,
      long rateBps,
      double jitter,
      long burstBytes,
      @Nullable Spells spells,
      @Nullable Bucket police) {
    static final Timing GREEDY = new Timing(Kind.GREEDY, 0, 0, 0, null, null);
  }

  /** The means of exponential times for which a source sends and is silent. */
  public record Spells(long onNanos, long offNanos) {}

  /** A rate, and the burst that may go above it. */
  public record Bucket(long rateBps, long burstBytes) {}

  public boolean isGreedy() {
    return timing.type == Kind.GREEDY;
  }

  public int nextLengthBytes(Random random) {
    return smallestBytes + random.nextInt(largestBytes - smallestBytes + 1);
  }

  Source from(int newSender) {
    return new Source(newSender, timing, smallestBytes, largestBytes, dscp, startNanos, stopNanos);
  }
}
