package weir.port.loop;

/**
 * Tells a busy link from a quiet one. On a quiet link each frame wakes the loop, for the least
 * delay. On a busy one the loop naps and reads in bursts, as a NIC moderates its interrupts.
 */
final class PollModeration {
  private static final long WINDOW_NANOS = 1_000_000;
  private static final long BUSY_FRAMES_PER_WINDOW = 30;
  private static final long QUIET_FRAMES_PER_WINDOW = 10;

  private long windowStartNanos;
  private long frames;
  private boolean isBusy;

  PollModeration(long nowNanos) {
    windowStartNanos = nowNanos;
  }

  void add(int count) {
    frames += count;
  }

  boolean isBusy(long nowNanos) {
    long elapsedNanos = nowNanos - windowStartNanos;
    if (elapsedNanos >= WINDOW_NANOS) {
      long needed = isBusy ? QUIET_FRAMES_PER_WINDOW : BUSY_FRAMES_PER_WINDOW;
      isBusy = frames * WINDOW_NANOS >= needed * elapsedNanos;
      windowStartNanos = nowNanos;
      frames = 0;
    }
    return isBusy;
  }
}
