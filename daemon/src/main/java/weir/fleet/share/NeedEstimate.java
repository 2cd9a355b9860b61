package weir.fleet.share;

/**
 * Tells how much of a cap a node could use, from what it sent and has queued in each round.
 *
 * <p>Shaped TCP never offers more than its part, so a node that fills its part and has a queue may
 * need any amount, and asks for the whole cap. Any other asks for a little over its rate. Every new
 * need goes to every peer, so the old one stands while it is close enough.
 */
final class NeedEstimate {
  /** So much of a part, with a queue, counts as all of it: a busy machine loses the rest. */
  private static final double FULL = 0.9;

  private static final double MARGIN = 1.02;
  private static final double LEAST_MARGIN = 1.008;
  private static final double MOST_MARGIN = 1.035;

  /** The bounds on the margin while the cap has room, and {@link Split#HEADROOM} is added. */
  private static final double LEAST_LOOSE_MARGIN = 0.75;

  private static final double MOST_LOOSE_MARGIN = 1.5;

  /** Added to the margins under another limit, to tell a rate that grows from one that does not. */
  private static final double HELD_MARGIN = 0.02;

  /** A queue beside unused room for so many rounds is due to another limit. */
  private static final int HELD_ROUNDS = 2;

  /** That limit is gone once the whole part has been sent in so many rounds, or after a step up. */
  private static final int RELEASE_ROUNDS = 3;

  private static final double SMOOTHING = 0.3;

  /** A rate this far from the mean is a new one, and not noise. */
  private static final double STEP = 0.15;

  /**
   * What a node with a short queue adds to its rate, each time that it has got what it asked,
   * before it asks for everything. A steady flow that was held up, or whose loan is late, thus
   * takes little from the others.
   */
  private static final double[] GROWTH = {1.02, 1.03, 1.15};

  /** It asks for everything after so many full rounds in any case. */
  private static final int MOST_FULL_ROUNDS = 10;

  /** A queue is to be gone in so many rounds. */
  private static final int DRAIN_ROUNDS = 4;

  private static final int FEW_FRAMES = 4;

  /** TCP's queue empties after a loss, for up to so many rounds while it still fills its part. */
  private static final int PAUSE_ROUNDS = 8;

  private double need;
  private double mean;
  private double lastRate;
  private double lastQueued;
  private int fullRounds;
  private int growths;
  private int calmRounds;

  /** Whether the queue is due to the link, or to a cap above or below this one. */
  private boolean isHeld;

  private int heldRounds;
  private int releasedRounds;

  /**
   * Takes one round's measure, and returns the need. All are fractions of the whole cap.
   *
   * @param isContended whether other nodes want what this one leaves
   */
  double update(RoundUse use, double part, boolean isContended) {
    boolean isFull = use.queued() > 0 && use.sent() + 2 * use.frame() >= FULL * part;
    noteOtherLimit(use, part, isFull);
    isFull &= !isHeld;
    // A queue that shrinks shows that the part is enough.
    boolean isShort = isFull && use.queued() > lastQueued - use.frame() / 2;
    fullRounds = isFull ? fullRounds + (isShort ? 1 : 0) : 0;
    growths = isFull ? growths + (isShort && part >= need / LEAST_MARGIN ? 1 : 0) : 0;
    calmRounds = isFull ? 0 : calmRounds + 1;
    boolean isRising = use.sent() > lastRate + noise(use);
    follow(use);
    if (isFull) {
      need = isShort ? Math.max(need, whenFull(use, part, isContended)) : need;
    } else if (use.sent() == 0 && use.queued() == 0 && mean == 0) {
      need = 0;
    } else if (need < 1 || !(isRising || mayBePausing(use, part))) {
      double base = isHeld ? mean * (1 + HELD_MARGIN) + use.frame() : mean;
      double least = base * (isContended ? LEAST_MARGIN : LEAST_LOOSE_MARGIN);
      double most = base * (isContended ? MOST_MARGIN : MOST_LOOSE_MARGIN) + use.frame();
      if (need < least || need > most || need >= 1) {
        need = base * MARGIN + use.frame() / 4;
      }
    }
    need = Math.min(need, 1);
    lastQueued = use.queued();
    return need;
  }

  private void noteOtherLimit(RoundUse use, double part, boolean isFull) {
    boolean sentAll = use.sent() + use.frame() >= (1 - HELD_MARGIN / 2) * part;
    releasedRounds = sentAll ? releasedRounds + 1 : 0;
    boolean isReleased =
        releasedRounds >= RELEASE_ROUNDS || (sentAll && use.sent() > mean + noise(use));
    if (use.queued() == 0) {
      heldRounds = Math.max(0, heldRounds - 1);
    } else if (isFull && (!isHeld || isReleased)) {
      heldRounds = 0;
    } else {
      heldRounds = Math.min(HELD_ROUNDS, heldRounds + 1);
    }
    isHeld = heldRounds == HELD_ROUNDS || (isHeld && heldRounds > 0);
  }

  /** One slow round is often the machine's doing, so the mean falls only with the second. */
  private void follow(RoundUse use) {
    // What came out of the queue is no part of the rate.
    double drained = isHeld ? 0 : Math.max(0, lastQueued - use.queued());
    double rate = use.sent() - Math.min(drained, use.sent() / 2);
    double noise = noise(use);
    double recent = Math.max(rate, lastRate);
    if (recent == 0 || rate > mean + noise || recent < mean - noise || need >= 1) {
      mean = rate;
    } else if (rate > Math.min(mean, lastRate) - noise / 3) {
      mean += SMOOTHING * (rate - mean);
    }
    lastRate = rate;
  }

  private double noise(RoundUse use) {
    return STEP * mean + 2 * use.frame();
  }

  private double whenFull(RoundUse use, double part, boolean isContended) {
    // A few frames that outlast one round at a small part may be all that there is.
    boolean isLong =
        use.queued() > part && (fullRounds > 1 || use.queued() > FEW_FRAMES * use.frame());
    if (!isContended || isLong || growths >= GROWTH.length || fullRounds > MOST_FULL_ROUNDS) {
      return 1;
    }
    double offered = use.sent() + Math.max(0, use.queued() - lastQueued);
    return offered * GROWTH[growths] + use.queued() / DRAIN_ROUNDS;
  }

  private boolean mayBePausing(RoundUse use, double part) {
    return calmRounds < (use.sent() >= FULL * part ? PAUSE_ROUNDS : 2);
  }
}
