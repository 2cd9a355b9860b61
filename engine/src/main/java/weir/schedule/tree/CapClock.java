package weir.schedule.tree;

import org.jspecify.annotations.Nullable;

/**
 * One node's cap: a clock that each frame moves by its time at the cap, and that must not be ahead
 * when a frame starts.
 *
 * <p>The clock is never left more than the burst behind. So the frames that start in any window,
 * but for the last, add up to no more than the cap's worth of that window plus the burst.
 *
 * <p>It extends its clock, where it might hold one, so that a passing frame reads one object.
 */
public final class CapClock extends ByteClock {
  /** The next cap on the way to the link. */
  final @Nullable CapClock above;

  public final long capBps;
  private final long burstNanos;

  CapClock(long capBps, long burstNanos, @Nullable CapClock above) {
    this.capBps = capBps;
    this.burstNanos = burstNanos;
    this.above = above;
  }

  long opensNanos() {
    return nanos + Long.signum(remainder);
  }

  /** Reads both its ends, which brings it into the cache. */
  long fetch() {
    return nanos + burstNanos;
  }

  /** Charges a frame, keeping credit up to the burst or to {@code owedNanos} if that is more. */
  public void charge(int costBytes, long nowNanos, long owedNanos) {
    raiseTo(nowNanos - Math.max(burstNanos, owedNanos));
    advance(costBytes, capBps);
  }

  /** Keeps the debt or credit in bytes. A cap that is new starts with neither. */
  void inherit(@Nullable CapClock previous, long nowNanos) {
    if (previous == null) {
      nanos = nowNanos;
    } else if (previous.capBps == capBps) {
      nanos = previous.nanos;
      remainder = previous.remainder;
    } else {
      double debtNanos = Math.max(previous.opensNanos() - nowNanos, -previous.burstNanos);
      nanos = nowNanos + (long) Math.ceil(debtNanos * previous.capBps / capBps);
    }
  }
}
