package weir.shape;

/**
 * The link's rate limiter, and the clock that the scheduler sees.
 *
 * <p>A loop wakes late and sends in bursts, but a scheduler must see frames start one after another
 * at the link's rate. So the pacer keeps <em>link time</em>: a cursor that moves by the length of
 * each frame and may trail the present by the catch-up time. Lateness up to that is made up, which
 * keeps long-run rates exact. Any more is cut out of link time altogether, so no flood follows a
 * stall.
 */
final class Pacer {
  static final long BIT_NANOS_PER_BYTE = 8_000_000_000L;

  private static final long LINGER_NANOS = 500_000;

  private final long catchUpNanos;
  private long rateBps;
  private long remainder;
  private long skippedNanos;
  private long latenessNanos;
  private long lateTurns;
  private long turnNanos;
  private long lingerEndNanos;

  // In link time.
  private long presentNanos;
  private long cursorNanos;

  Pacer(long rateBps, long catchUpNanos, long nowNanos) {
    this.rateBps = rateBps;
    this.catchUpNanos = catchUpNanos;
    presentNanos = nowNanos;
    cursorNanos = nowNanos;
    turnNanos = nowNanos;
    lingerEndNanos = nowNanos;
  }

  void setRate(long newRateBps) {
    if (newRateBps != rateBps) {
      if (!hasCome(cursorNanos)) { // The frame on the link ends at the new rate.
        double leftNanos = (double) (cursorNanos - presentNanos) * rateBps / newRateBps;
        cursorNanos = presentNanos + (long) Math.ceil(leftNanos);
      }
      rateBps = newRateBps;
      remainder = 0;
    }
  }

  /** Moves the present forward when no frame is waiting. */
  void advance(long nowNanos) {
    turnNanos = nowNanos;
    presentNanos = nowNanos - skippedNanos;
    idleUntil(presentNanos - catchUpNanos);
  }

  /** Moves the present forward when a frame may have been ready since {@code readyNanos}. */
  void advance(long nowNanos, long readyNanos) {
    long lateNanos = nowNanos - skippedNanos - later(cursorNanos, readyNanos);
    long unmeantNanos = Math.min(lateNanos, nowNanos - lingerEndNanos);
    if (unmeantNanos > 0 && nowNanos - skippedNanos != presentNanos) {
      latenessNanos += unmeantNanos;
      lateTurns++;
    }
    skippedNanos += Math.max(0, lateNanos - catchUpNanos);
    advance(nowNanos);
  }

  /** When this turn began, by the caller's clock. */
  long turnNanos() {
    return turnNanos;
  }

  /** When the next frame would start. */
  long cursorNanos() {
    return cursorNanos;
  }

  /** The link time of an arrival or a drop: as early as the scheduler can still take it. */
  long eventNanos() {
    return hasCome(cursorNanos) ? cursorNanos : presentNanos;
  }

  long notBeforePresent(long linkNanos) {
    return later(linkNanos, presentNanos);
  }

  /** How far the cursor lies behind the present. */
  long trailNanos() {
    return presentNanos - cursorNanos;
  }

  boolean hasCome(long linkNanos) {
    return presentNanos - linkNanos >= 0;
  }

  /** How long until a frame that is ready at this link time may start. */
  long waitNanos(long readyNanos) {
    return Math.max(0, later(cursorNanos, readyNanos) - presentNanos);
  }

  /**
   * Lets frames that are ready from this link time on fall due for a moment, and if it can for two
   * runs of this length. That time is made up, and does not count as late.
   */
  void linger(long runNanos, long readyNanos) {
    long runsNanos = 2 * runNanos <= longestLingerNanos() ? 2 * runNanos : runNanos;
    long usualNanos = Math.min(LINGER_NANOS, longestLingerNanos());
    long dueNanos = Math.max(0, presentNanos - later(cursorNanos, readyNanos));
    lingerEndNanos = turnNanos + Math.max(usualNanos, runsNanos) - dueNanos;
  }

  /** The rest of the catch-up time is for a late wake-up. */
  long longestLingerNanos() {
    return catchUpNanos * 7 / 10;
  }

  void stopLingering() {
    lingerEndNanos = turnNanos;
  }

  /** Zero unless it lingers. */
  long lingerLeftNanos() {
    return Math.max(0, lingerEndNanos - turnNanos);
  }

  void idleUntil(long linkNanos) {
    if (linkNanos - cursorNanos > 0) {
      cursorNanos = linkNanos;
      remainder = 0;
    }
  }

  void charge(int costBytes) {
    long bitNanos = costBytes * BIT_NANOS_PER_BYTE + remainder;
    cursorNanos += bitNanos / rateBps;
    remainder = bitNanos % rateBps;
  }

  long latenessNanos() {
    return latenessNanos;
  }

  long lateTurns() {
    return lateTurns;
  }

  long skippedNanos() {
    return skippedNanos;
  }

  private static long later(long aNanos, long bNanos) {
    return aNanos - bNanos > 0 ? aNanos : bNanos;
  }
}
