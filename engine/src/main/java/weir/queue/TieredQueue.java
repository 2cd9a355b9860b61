package weir.queue;

import static java.util.Objects.requireNonNull;
import static weir.queue.FramePool.NO_FRAME;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Treatment.Tiers;
import weir.policy.Tree;

/**
 * Priority by DSCP within one session, after the tins of CAKE (Høiland-Jørgensen, Täht and Morton,
 * "Piece of CAKE"). Each backlogged tier borrows a queue of its own.
 *
 * <p>A tier goes ahead of the next only for its part of the bytes that the session sends: a quarter
 * for voice, half for video and a sixteenth for bulk. Best effort has the rest. The clock counts
 * those bytes and not time, so the parts hold on a crowded link too. When no tier is due the clock
 * jumps to the first that will be, so a tier alone gets all and owes nothing for it.
 */
final class TieredQueue extends SessionQueue {
  static final int TIERS = 4;

  // In the order of service.
  private static final int VOICE = 0;
  private static final int VIDEO = 1;
  private static final int BULK = 2;
  private static final int BEST_EFFORT = 3;

  /** How far the clock must move for each byte of a tier's. Best effort is always due. */
  private static final int[] CLOCK_BYTES_PER_BYTE = {4, 2, 16, 0};

  /** How much of the clock a tier may save up, so that a few frames of a call can go together. */
  private static final int SAVED_FRAMES = 16;

  private static final long BULK_DSCPS = dscps(1, 8);
  private static final long VIDEO_DSCPS = dscps(4, 16, 18, 20, 22, 24, 26, 28, 30, 34, 36, 38);
  private static final long DIFFSERV4_VOICE_DSCPS = dscps(32, 40, 44, 46, 48, 56);
  private static final long DIFFSERV3_VOICE_DSCPS = dscps(4, 44, 46, 48, 56);

  private final @Nullable SessionQueue[] byTier = new SessionQueue[TIERS];
  private final long[] dueBytes = new long[TIERS];
  private Tiers tiers = Tiers.NONE;
  private QueueType tierType = QueueType.FQ_CODEL;
  private long clockBytes;
  private int savedBytes;

  TieredQueue(FramePool pool) {
    super(pool);
  }

  @Override
  QueueType type() {
    return QueueType.TIERED;
  }

  @Override
  boolean suits(Treatment treatment, Discipline discipline) {
    return super.suits(treatment, discipline)
        && treatment.queue().tiers() == tiers
        && QueueType.withinTier(treatment, discipline) == tierType;
  }

  @Override
  void assign(Queues owner, int session) {
    super.assign(owner, session);
    Tree tree = owner.tree();
    tiers = tree.treatment(session).queue().tiers();
    tierType = QueueType.withinTier(tree.treatment(session), owner.discipline);
    savedBytes = SAVED_FRAMES * tree.frameBytes();
    if (cells() == 0) {
      Arrays.fill(dueBytes, clockBytes - savedBytes);
    }
    for (SessionQueue tier : byTier) {
      if (tier != null) {
        tier.assign(owner, session);
      }
    }
  }

  @Override
  @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos) {
    shedFor(costBytes);
    return null;
  }

  @Override
  void append(int frame, Headers headers) {
    int tier = tier(headers.dscp());
    SessionQueue queue = byTier[tier];
    if (queue == null) {
      queue = owner().store.stock(tierType).lend();
      queue.assign(owner(), session);
      queue.whole = this;
      byTier[tier] = queue;
    }
    queue.append(frame, headers);
  }

  @Override
  int take(int mostBytes, long nowNanos) {
    while (cells() > 0) {
      int tier = tierInTurn();
      int frame = queue(tier).take(mostBytes, nowNanos);
      closeIfEmpty(tier);
      if (frame != NO_FRAME) {
        charge(tier, pool.costBytes(frame));
        return frame;
      }
    }
    return NO_FRAME;
  }

  @Override
  int shed(int mostBytes) {
    int tier = longestTier();
    int frame = queue(tier).shed(mostBytes);
    closeIfEmpty(tier);
    return frame;
  }

  @Override
  int peek() {
    return queue(tierInTurn()).peek();
  }

  @Override
  boolean knowsHead() {
    return false;
  }

  @Override
  boolean allMatch(IntPredicate test) {
    for (SessionQueue tier : byTier) {
      if (tier != null && !tier.allMatch(test)) {
        return false;
      }
    }
    return true;
  }

  @Override
  int guessHead() {
    return cells() == 0 ? NO_FRAME : queue(tierInTurn()).guessHead();
  }

  private int tier(int dscp) {
    long bit = dscp == Headers.ABSENT ? 0 : 1L << dscp;
    boolean hasVideo = tiers == Tiers.DIFFSERV4;
    if ((bit & (hasVideo ? DIFFSERV4_VOICE_DSCPS : DIFFSERV3_VOICE_DSCPS)) != 0) {
      return VOICE;
    }
    if (hasVideo && (bit & VIDEO_DSCPS) != 0) {
      return VIDEO;
    }
    return (bit & BULK_DSCPS) != 0 ? BULK : BEST_EFFORT;
  }

  /** The first backlogged tier that is due, or else the one that will be due soonest. */
  private int tierInTurn() {
    int soonest = -1;
    for (int tier = 0; tier < TIERS; tier++) {
      if (byTier[tier] != null) {
        if (dueBytes[tier] - clockBytes <= 0) {
          return tier;
        }
        soonest = soonest < 0 || dueBytes[tier] - dueBytes[soonest] < 0 ? tier : soonest;
      }
    }
    return soonest;
  }

  private void charge(int tier, int costBytes) {
    long aheadBytes = Math.max(dueBytes[tier] - clockBytes, -savedBytes);
    dueBytes[tier] = clockBytes + aheadBytes + (long) costBytes * CLOCK_BYTES_PER_BYTE[tier];
    clockBytes += Math.max(0, aheadBytes) + costBytes;
  }

  private int longestTier() {
    int longest = -1;
    for (int tier = 0; tier < TIERS; tier++) {
      if (byTier[tier] != null
          && (longest < 0 || queue(tier).backlogBytes() >= queue(longest).backlogBytes())) {
        longest = tier;
      }
    }
    return longest;
  }

  private void closeIfEmpty(int tier) {
    if (queue(tier).cells() == 0) {
      owner().store.stock(tierType).takeBack(queue(tier));
      byTier[tier] = null;
    }
  }

  private SessionQueue queue(int tier) {
    return requireNonNull(byTier[tier]);
  }

  private static long dscps(int... codePoints) {
    return Arrays.stream(codePoints).mapToLong(dscp -> 1L << dscp).sum();
  }
}
