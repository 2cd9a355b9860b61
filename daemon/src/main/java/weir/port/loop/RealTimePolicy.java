package weir.port.loop;

import weir.linux.RealTime;

/**
 * Lets a loop's thread go before all ordinary threads for as long as it is idle half the time.
 *
 * <p>On a busy machine an ordinary thread waits milliseconds for a core, which is more than the
 * shaper makes up: with every core taken, caps came out 1 to 3 % low, and within 0.05 % in real
 * time. A loop that is itself busy steps back, so that a flood cannot starve the rest of the
 * machine. A thread that may not change class stays as it is, and so does one whose class the
 * operator chose, before its start or since.
 */
final class RealTimePolicy {
  private static final long LEAST_PERIOD_NANOS = 100_000_000;

  /** A loop that has stepped back still gets nine tenths of a core that it must share. */
  private static final int BUSY_NICE = -10;

  private final RealTime realTime = new RealTime();
  private boolean isOurs;
  private boolean isRealTime;
  private volatile boolean isRefused;
  private long sinceNanos;
  private long sinceBusyNanos;

  /** Call this and {@link #review} on the loop's own thread. */
  void claim(long nowNanos) {
    if (realTime.isOrdinary()) {
      realTime.setNice(BUSY_NICE);
      enter();
      isOurs = isRealTime;
    }
    sinceNanos = nowNanos;
  }

  void review(long nowNanos, long busyNanos) {
    if (isOurs && nowNanos - sinceNanos >= LEAST_PERIOD_NANOS) {
      follow(2 * (busyNanos - sinceBusyNanos) < nowNanos - sinceNanos);
      sinceNanos = nowNanos;
      sinceBusyNanos = busyNanos;
    }
  }

  /** From any thread: whether the last request for real time failed. */
  boolean isRefused() {
    return isRefused;
  }

  private void follow(boolean isLight) {
    if (!realTime.hasOwnClass()) {
      isOurs = false;
      isRefused = false;
      if (realTime.isOrdinary()) {
        realTime.restoreCores();
      }
      return;
    }
    boolean isWanted = isLight && !realTime.isPinnedToFirstCore();
    if (isWanted && !isRealTime) {
      enter();
    } else if (!isWanted && isRealTime) {
      realTime.leave();
      isRealTime = false;
    }
  }

  private void enter() {
    isRealTime = realTime.enter();
    isRefused = !isRealTime;
  }
}
