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
  /** A late wake-up leaves a few full bursts to read. This many in a row are more than that. */
  private static final int FULL_BURSTS = 16;

  /** The longest that sending waits for reading, which is less than the pacer makes up. */
  private static final long READING_FIRST_NANOS = 1_000_000;

  /** A flood is over when fewer frames than this are shed in a window: 20,000 a second. */
  private static final int FLOOD_FRAMES = 1_000;

  private static final long WINDOW_NANOS = 50_000_000;

  private int fullBursts;
  private boolean isBehind;
  private boolean isShedding;
  private boolean hasMoreToRead;
  private boolean isReadingFirst;
  private long readingSinceNanos;
  private long windowStartNanos;
  private long shedInWindow;
  private long turnNanos;
  private long totalNanos;

  /** Begins a turn. */
  void advance(long nowNanos) {
    if (isShedding) {
      totalNanos += Math.min(nowNanos - turnNanos, WINDOW_NANOS);
      if (nowNanos - windowStartNanos >= WINDOW_NANOS) {
        isShedding = isBehind || shedInWindow >= FLOOD_FRAMES;
        windowStartNanos = nowNanos;
        shedInWindow = 0;
      }
    }
    turnNanos = nowNanos;
  }

  void onBurst(Burst burst) {
    hasMoreToRead = burst.isOverfull();
    fullBursts = hasMoreToRead ? Math.min(fullBursts + 1, FULL_BURSTS) : 0;
    if (fullBursts == FULL_BURSTS) {
      onBehind();
    }
  }

  void onBehind() {
    isBehind = true;
    if (!isShedding) {
      isShedding = true;
      windowStartNanos = turnNanos;
    }
  }

  /** All that was due has been sent. */
  void onDrained() {
    isBehind = fullBursts == FULL_BURSTS;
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

  /** Asked once in each turn: whether it should send nothing, and read again. */
  boolean putsOffSending() {
    readingSinceNanos = isReadingFirst ? readingSinceNanos : turnNanos;
    isReadingFirst =
        isBehind && hasMoreToRead && turnNanos - readingSinceNanos < READING_FIRST_NANOS;
    hasMoreToRead = false;
    return isReadingFirst;
  }

  /** For how long it has been behind or shedding, in all. */
  long totalNanos() {
    return totalNanos;
  }
}
