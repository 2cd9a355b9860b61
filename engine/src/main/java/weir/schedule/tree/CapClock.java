package weir.schedule.tree;

import org.jspecify.annotations.Nullable;
import weir.policy.Rates;

/**
 * One node's cap: a clock that each frame moves by its time at the cap, and that must not be ahead
 * when a frame starts.
 *
 * <p>The clock is never left more than the allowance behind. So the frames that start in any
 * window, but for the last, add up to no more than the cap's worth of that window plus the
 * allowance. A burst is a far larger allowance, with a second clock that limits how fast it is
 * spent.
 *
 * <p>It is all that an idle session has. It extends its clock, where it might hold one, so that a
 * passing frame reads one object.
 */
public final class CapClock extends ByteClock {
  /** Longer than any burst takes to earn, and short enough to add to any time. */
  static final long LONGEST_NANOS = 1L << 60;

  /** The clock of the group above. Every group has one, so that a new cap touches no member. */
  @Nullable CapClock above;

  /** Holds the node to the burst's rate, if it has a burst. */
  @Nullable CapClock peak;

  long capBps;

  /** A float, since that makes a million of these 8 MB smaller. It is rounded down. */
  private float allowanceNanos;

  CapClock(long capBps, @Nullable CapClock peak) {
    this.capBps = capBps;
    this.peak = peak;
  }

  public long capBps() {
    return capBps;
  }

  /** The highest rate that it ever lets through. */
  public long peakBps() {
    return peak == null ? capBps : peak.capBps;
  }

  public boolean hasBurst() {
    return peak != null;
  }

  /** The unused time at the cap that the node could make up now; negative if it is in debt. */
  public long creditNanos(long nowNanos) {
    return Math.min(nowNanos - ownOpensNanos(), allowanceNanos());
  }

  public long allowanceNanos() {
    return (long) allowanceNanos;
  }

  void setAllowanceNanos(long nanos) {
    float rounded = (float) nanos;
    allowanceNanos = (long) rounded > nanos ? Math.nextDown(rounded) : rounded;
  }

  boolean isCapped() {
    return capBps < Rates.UNLIMITED_BPS;
  }

  long opensNanos() {
    return peak == null ? ownOpensNanos() : Math.max(ownOpensNanos(), peak.ownOpensNanos());
  }

  /** Reads both its ends, which brings it into the cache. */
  long fetch() {
    return Float.floatToRawIntBits(allowanceNanos) + (peak == null ? 0L : 1L);
  }

  /**
   * Charges a frame, keeping credit up to the allowance or to {@code owedNanos} if that is more.
   */
  public void charge(int costBytes, long nowNanos, long owedNanos) {
    spend(costBytes, nowNanos, owedNanos);
    if (peak != null) {
      peak.spend(costBytes, nowNanos, (long) ((double) owedNanos * capBps / peak.capBps));
    }
  }

  /** Keeps the debt or credit in bytes. A cap that is new starts with neither. */
  void inherit(@Nullable CapClock previous, long nowNanos) {
    if (previous == null || !previous.isCapped() || !isCapped()) {
      nanos = nowNanos;
    } else if (previous.capBps == capBps) {
      nanos = previous.nanos;
      remainder = previous.remainder;
      if (peak != null) { // Rest from before it had the burst, or this much of it, does not count.
        raiseTo(nowNanos - previous.allowanceNanos());
      }
    } else {
      double creditNanos = (double) previous.creditNanos(nowNanos) * previous.capBps / capBps;
      nanos = nowNanos - (long) Math.floor(Math.min(creditNanos, (double) LONGEST_NANOS));
    }
    if (peak != null) {
      peak.inherit(previous == null || previous.peak == null ? previous : previous.peak, nowNanos);
    }
  }

  /** Takes all but its place in the tree from another clock. */
  void become(CapClock other) {
    nanos = other.nanos;
    remainder = other.remainder;
    peak = other.peak;
    capBps = other.capBps;
    allowanceNanos = other.allowanceNanos;
  }

  private void spend(int costBytes, long nowNanos, long owedNanos) {
    raiseTo(nowNanos - Math.max(allowanceNanos(), owedNanos));
    advance(costBytes, capBps);
  }

  private long ownOpensNanos() {
    return nanos + Long.signum(remainder);
  }
}
