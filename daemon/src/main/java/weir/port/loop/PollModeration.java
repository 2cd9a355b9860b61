package weir.port.loop;

/**
 * Tells a busy link from a quiet one. On a quiet link each frame wakes the loop, for the least
 * delay. On a busy one the loop naps and reads in bursts, as a NIC moderates its interrupts.
 */
final class PollModeration {
  private static final long WINDOW_NANOS = 1_000_000;
  private static final long BUSY_FRAMES_PER_WINDOW = 30;
  private static final long QUIET_FRAMES_PER_WINDOW = 10;

  /** The shortest sleep. A wake-up costs as much as several frames, so it should serve many. */
  static final long NAP_NANOS = 100_000;

  /** Beside workers a frame costs a tenth as much, and so a wake-up as much as dozens. */
  private static final long LONG_NAP_NANOS = 400_000;

  /** Above this, what arrives in a long nap would be more than the workers can be handed. */
  private static final long LONG_NAP_FRAMES_PER_WINDOW = 400;

  private boolean mayNapLong;
  private long napNanos = NAP_NANOS;
  private long windowStartNanos;
  private long frames;
  private boolean isBusy;

  PollModeration(long nowNanos) {
    windowStartNanos = nowNanos;
  }

  /** For a loop that leaves reading and sending to workers. */
  void allowLongNaps() {
    mayNapLong = true;
  }

  long napNanos() {
    return napNanos;
  }

  void add(int count) {
    frames += count;
  }

  boolean isBusy(long nowNanos) {
    long elapsedNanos = nowNanos - windowStartNanos;
    if (elapsedNanos >= WINDOW_NANOS) {
      long needed = isBusy ? QUIET_FRAMES_PER_WINDOW : BUSY_FRAMES_PER_WINDOW;
      isBusy = frames * WINDOW_NANOS >= needed * elapsedNanos;
      boolean isModerate = frames * WINDOW_NANOS < LONG_NAP_FRAMES_PER_WINDOW * elapsedNanos;
      napNanos = mayNapLong && isBusy && isModerate ? LONG_NAP_NANOS : NAP_NANOS;
      windowStartNanos = nowNanos;
      frames = 0;
    }
    return isBusy;
  }
}
