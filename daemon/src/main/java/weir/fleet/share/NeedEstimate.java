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
   * What a node with a short queue adds to its rate in each round before it asks for everything. A
   * steady flow that was held up for a moment thus takes little from the others.
   */
  private static final double[] GROWTH = {1.03, 1.06, 1.1, 1.2, 1.5};

  /** A queue is to be gone in so many rounds. */
  private static final int DRAIN_ROUNDS = 4;

  private static final int FEW_FRAMES = 4;

  /** TCP's queue empties after a loss, for up to so many rounds while it still fills its part. */
  private static final int PAUSE_ROUNDS = 8;

  private double need;
  private double mean;
  private double lastSent;
  private int fullRounds;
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
    fullRounds = isFull ? fullRounds + 1 : 0;
    calmRounds = isFull ? 0 : calmRounds + 1;
    boolean isRising = use.sent() > lastSent + noise(use);
    follow(use);
    if (isFull) {
      need = Math.max(need, whenFull(use, part, isContended));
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
    double noise = noise(use);
    double recent = Math.max(use.sent(), lastSent);
    if (recent == 0 || use.sent() > mean + noise || recent < mean - noise || need >= 1) {
      mean = use.sent();
    } else if (use.sent() > Math.min(mean, lastSent) - noise / 3) {
      mean += SMOOTHING * (use.sent() - mean);
    }
    lastSent = use.sent();
  }

  private double noise(RoundUse use) {
    return STEP * mean + 2 * use.frame();
  }

  private double whenFull(RoundUse use, double part, boolean isContended) {
    // A few frames that outlast one round at a small part may be all that there is.
    boolean isLong =
        use.queued() > part && (fullRounds > 1 || use.queued() > FEW_FRAMES * use.frame());
    if (!isContended || isLong || fullRounds > GROWTH.length) {
      return 1;
    }
    return mean * GROWTH[fullRounds - 1] + use.queued() / DRAIN_ROUNDS;
  }

  private boolean mayBePausing(RoundUse use, double part) {
    return calmRounds < (use.sent() >= FULL * part ? PAUSE_ROUNDS : 2);
  }
}
