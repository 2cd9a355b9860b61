package weir.shape;

import java.util.Arrays;
import weir.frame.Hash;
import weir.frame.Headers;
import weir.policy.Direction;

/**
 * Decides which control frames go first, past the caps. A frame must fit three token buckets: its
 * sender's, its session's and the link's. Any other is its session's ordinary traffic.
 *
 * <p>A busy sender may use only half of the two shared buckets, so there is room for a quiet one
 * however many others flood. Senders' and sessions' buckets lie in hash tables, and cost nothing
 * for each session. Each has two slots and goes by the emptier, in case one is shared with a flood.
 */
final class ControlAllowance {
  private static final int LINK_DIVISOR = 50;

  /** A session may have this part of its cap, or the least rate if that is more. */
  private static final int SESSION_DIVISOR = 100;

  private static final long LEAST_SESSION_BPS = 32_000;
  private static final int SENDERS_PER_SESSION = 4;

  // A bucket holds this much, or a tenth of a second if that is more.
  private static final long SENDER_BURST_BYTES = 4_096;
  private static final long SESSION_BURST_BYTES = 8_192;
  private static final long LINK_BURST_BYTES = 16_384;
  private static final long BURST_NANOS = 100_000_000;

  /** A sender is quiet while it has used no more than this part of its bucket. */
  private static final int QUIET_DIVISOR = 4;

  private static final int SLOTS = 1 << 14;

  private final Direction direction;
  private final long seed;

  // A bucket is the time at which it will be full again.
  private final long[] senders = new long[SLOTS];
  private final long[] sessions = new long[SLOTS];
  private long linkFullNanos;

  ControlAllowance(Direction direction, long seed, long nowNanos) {
    this.direction = direction;
    this.seed = seed;
    Arrays.fill(senders, nowNanos);
    Arrays.fill(sessions, nowNanos);
    linkFullNanos = nowNanos;
  }

  /**
   * Whether the frame goes first. If it does, it is charged.
   *
   * @param sessionKey the same for a session or a host's place under every plan
   * @param isShared whether strangers share the session, so that only the link's bucket bounds them
   */
  boolean admits(
      Headers headers,
      int costBytes,
      long sessionKey,
      boolean isShared,
      long ceilingBps,
      long linkBps,
      long nowNanos) {
    long sessionBps =
        Math.max(
            ceilingBps / SESSION_DIVISOR, Math.min(LEAST_SESSION_BPS, linkBps / SESSION_DIVISOR));
    long senderBps = sessionBps / SENDERS_PER_SESSION;
    // Downstream one router sends to everybody, so each of its peers counts apart.
    long peer = direction == Direction.DOWN ? headers.destinationMac() : 0;
    long sender = Hash.of(Hash.of(seed, sessionKey, 0), headers.sourceMac(), peer);
    long senderNanos = usedNanos(senders, sender, nowNanos) + spanNanos(costBytes, senderBps);
    long senderBurstNanos = burstNanos(SENDER_BURST_BYTES, senderBps);
    if (senderNanos > senderBurstNanos) {
      return false;
    }
    use(senders, sender, nowNanos + senderNanos); // Even if refused below, or it would seem quiet.
    int halves = senderNanos <= senderBurstNanos / QUIET_DIVISOR ? 2 : 1;

    long session = Hash.of(seed, sessionKey, 1);
    long sessionNanos = usedNanos(sessions, session, nowNanos) + spanNanos(costBytes, sessionBps);
    long allBps = linkBps / LINK_DIVISOR;
    long linkNanos = Math.max(0, linkFullNanos - nowNanos) + spanNanos(costBytes, allBps);
    if ((!isShared && 2 * sessionNanos > halves * burstNanos(SESSION_BURST_BYTES, sessionBps))
        || 2 * linkNanos > halves * burstNanos(LINK_BURST_BYTES, allBps)) {
      return false;
    }
    if (!isShared) {
      use(sessions, session, nowNanos + sessionNanos);
    }
    linkFullNanos = nowNanos + linkNanos;
    return true;
  }

  private static long usedNanos(long[] buckets, long key, long nowNanos) {
    return Math.max(0, Math.min(buckets[first(key)] - nowNanos, buckets[second(key)] - nowNanos));
  }

  private static void use(long[] buckets, long key, long fullNanos) {
    buckets[first(key)] += Math.max(0, fullNanos - buckets[first(key)]);
    buckets[second(key)] += Math.max(0, fullNanos - buckets[second(key)]);
  }

  private static int first(long key) {
    return (int) key & (SLOTS - 1);
  }

  private static int second(long key) {
    return (int) (key >>> 32) & (SLOTS - 1);
  }

  private static long burstNanos(long bytes, long rateBps) {
    return Math.max(BURST_NANOS, spanNanos(bytes, rateBps));
  }

  private static long spanNanos(long bytes, long rateBps) {
    return bytes * Pacer.BIT_NANOS_PER_BYTE / Math.max(1, rateBps);
  }
}
