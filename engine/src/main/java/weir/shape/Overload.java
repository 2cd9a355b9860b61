package weir.shape;

import weir.frame.Burst;

/**
 * Notices that frames come faster than the loop can send them. If it then read too slowly, the
 * kernel would drop frames whoever they belong to.
 *
 * <p>So while it is <em>behind</em>, reading comes first: no frame passes, and the scheduler shares
 * out what there is time to send. It also <em>sheds</em> the frames of sessions that are {@link
 * FarBehind}, at a small part of the cost of queueing them, and goes on with that until the flood
 * is over.
 */
final class Overload {
  /** A late wake-up leaves a few full bursts to read. This many frames of them are more. */
  private static final int BEHIND_FRAMES = 16 * Burst.CAPACITY;

  /** A worker may lose its core for a few milliseconds without being overloaded. */
  private static final long LATE_WORKERS_NANOS = 20_000_000;

  /** The longest that sending waits for reading, which is less than the pacer makes up. */
  private static final long READING_FIRST_NANOS = 1_000_000;

  /** A flood is over when fewer frames than this are shed in a window: 100,000 a second. */
  private static final int FLOOD_FRAMES = 500;

  private static final long WINDOW_NANOS = 5_000_000;

  /** A longer pause is not the flood's doing. */
  private static final long LONGEST_TURN_NANOS = 50_000_000;

  /** Read in full bursts, in this turn and in all since one that had none. */
  private int framesInTurn;

  private int framesInARow;
  private boolean isBehind;
  private boolean isShedding;
  private boolean isReadingFirst;
  private long readingSinceNanos;
  private boolean wereWorkersLate;
  private long workersLateSinceNanos;
  private long windowStartNanos;
  private long shedInWindow;
  private long turnNanos;
  private long totalNanos;

  /** Begins a turn. */
  void advance(long nowNanos) {
    if (isShedding) {
      totalNanos += Math.min(nowNanos - turnNanos, LONGEST_TURN_NANOS);
      if (nowNanos - windowStartNanos >= WINDOW_NANOS) {
        isShedding = isBehind || shedInWindow >= FLOOD_FRAMES;
        windowStartNanos = nowNanos;
        shedInWindow = 0;
      }
    }
    turnNanos = nowNanos;
  }

  /**
   * A burst has been read, and more was waiting behind it.
   *
   * @param frames counts each segment of a super-frame that was split
   */
  void onMoreWaiting(int frames) {
    framesInTurn += frames >= Burst.CAPACITY ? frames : 0;
  }

  /** Frames are due, and the workers have not sent the earlier ones. */
  void onWorkersLate() {
    workersLateSinceNanos = wereWorkersLate ? workersLateSinceNanos : turnNanos;
    wereWorkersLate = true;
    if (turnNanos - workersLateSinceNanos >= LATE_WORKERS_NANOS) {
      fallBehind();
    }
  }

  /** All that was due has been sent. */
  void onDrained() {
    isBehind = framesInARow == BEHIND_FRAMES;
    wereWorkersLate = false;
  }

  void onShed(int frames) {
    shedInWindow += frames;
  }

  boolean isBehind() {
    return isBehind;
  }

  boolean isShedding() {
    return isShedding;
  }

  /** Ends a turn's reading. Returns whether the loop should send nothing, and read again. */
  boolean putsOffSending() {
    framesInARow = framesInTurn == 0 ? 0 : Math.min(framesInARow + framesInTurn, BEHIND_FRAMES);
    framesInTurn = 0;
    if (framesInARow == BEHIND_FRAMES) {
      fallBehind();
    }
    readingSinceNanos = isReadingFirst ? readingSinceNanos : turnNanos;
    isReadingFirst =
        isBehind && framesInARow > 0 && turnNanos - readingSinceNanos < READING_FIRST_NANOS;
    return isReadingFirst;
  }

  /** For how long it has been behind or shedding, in all. */
  long totalNanos() {
    return totalNanos;
  }

  private void fallBehind() {
    isBehind = true;
    if (!isShedding) {
      isShedding = true;
      windowStartNanos = turnNanos;
    }
  }
}
