package weir.port;

import weir.linux.RealTime;

/**
 * Lets a loop's thread go before all ordinary threads for as long as it is idle half the time.
 *
 * <p>On a busy machine an ordinary thread waits milliseconds for a core, which is more than the
 * shaper makes up: with every core taken, caps came out 1 to 3 % low, and within 0.05 % in real
 * time. A loop that is itself busy steps back, so that a flood cannot starve the rest of the
 * machine. A thread that may not change class, or whose class the operator chose, stays as it is.
 *
 * <p>Call every method on the loop's own thread.
 */
final class Precedence {
  private static final long LEAST_PERIOD_NANOS = 100_000_000;

  private final RealTime realTime = new RealTime();
  private boolean isOurs;
  private boolean isLight = true;
  private boolean isRealTime;
  private long sinceNanos;
  private long sinceBusyNanos;

  void begin(long nowNanos) {
    isOurs = realTime.isOrdinary();
    sinceNanos = nowNanos;
  }

  void review(long nowNanos, long busyNanos) {
    if (nowNanos - sinceNanos >= LEAST_PERIOD_NANOS) {
      isLight = 2 * (busyNanos - sinceBusyNanos) < nowNanos - sinceNanos;
      sinceNanos = nowNanos;
      sinceBusyNanos = busyNanos;
    }
  }

  /** After a turn: takes the class that the load allows. */
  void claim() {
    become(isLight);
  }

  /**
   * Before work that may allocate. The JVM waits for its heap's lock by yielding, which a real-time
   * thread never does for an ordinary one: two loops could keep the holder off both cores.
   */
  void stepAside() {
    become(false);
  }

  private void become(boolean wanted) {
    if (isOurs && wanted != isRealTime) {
      isOurs = realTime.set(wanted);
      isRealTime = wanted;
    }
  }
}
