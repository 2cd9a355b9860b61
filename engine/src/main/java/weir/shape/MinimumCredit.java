package weir.shape;

import weir.policy.Tree;

/**
 * Keeps minimums whole while the loop cannot send as fast as the link.
 *
 * <p>The pacer then cuts time out of the link's clock, which slows every session alike. So a
 * session with a minimum earns that rate for the time that was cut, and spends it out of turn. With
 * what the scheduler gives it in the rest of the time, that is never more than its caps allow.
 */
final class MinimumCredit {
  /** Half of a turn's frames, so that the scheduler keeps the rest. */
  static final int MOST_CLAIMS = 128;

  /** Covers a loop that has to share its core. */
  private static final long MOST_SAVED_NANOS = 20_000_000;

  /** Sessions whose numbers are this far apart share their credit. */
  private static final int CLOCKS = 16_384;

  private final Pacer pacer;

  /** How much of the time that was cut each has used. */
  private final long[] usedNanos = new long[CLOCKS];

  private final int[] claims = new int[MOST_CLAIMS];
  private int claimCount;

  MinimumCredit(Pacer pacer) {
    this.pacer = pacer;
  }

  /** A frame was queued while the loop is behind. */
  void onQueued(int session, Tree tree) {
    if (claimCount < MOST_CLAIMS && tree.spec(session).minBps() > 0 && hasCredit(session)) {
      claims[claimCount++] = session;
    }
  }

  boolean hasClaim() {
    return claimCount > 0;
  }

  int takeClaim() {
    return claims[--claimCount];
  }

  void clearClaims() {
    claimCount = 0;
  }

  boolean hasCredit(int session) {
    return usedNanos[session % CLOCKS] < pacer.skippedNanos();
  }

  void spend(int session, int costBytes, Tree tree) {
    long minBps = Math.max(1, Math.min(tree.minBps(session), tree.guaranteedBps(session)));
    // No more at once than its caps allow after a stall.
    double allowedNanos = 2.0 * Shaper.CATCH_UP_NANOS * tree.ceilingBps(session) / minBps;
    long savedNanos = (long) Math.min(MOST_SAVED_NANOS, allowedNanos);
    usedNanos[session % CLOCKS] =
        Math.max(usedNanos[session % CLOCKS], pacer.skippedNanos() - savedNanos)
            + costBytes * Pacer.BIT_NANOS_PER_BYTE / minBps;
  }
}
