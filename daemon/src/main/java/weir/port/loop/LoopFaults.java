package weir.port.loop;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts what a loop's turns throw, and decides when the loop can no longer be trusted. */
public final class LoopFaults {
  public static final int MOST_IN_A_WINDOW = 100;

  private static final long WINDOW_NANOS = 10_000_000_000L;
  private static final Logger LOG = LoggerFactory.getLogger(LoopFaults.class);

  private final String loopName;
  private volatile long total;
  private long windowStartNanos;
  private int inWindow;

  LoopFaults(String loopName) {
    this.loopName = loopName;
  }

  long total() {
    return total;
  }

  /** Returns whether the loop should go on. A stray fault costs no more than its burst. */
  synchronized boolean survives(Throwable fault, long nowNanos) {
    total++;
    if (inWindow == 0 || nowNanos - windowStartNanos >= WINDOW_NANOS) {
      windowStartNanos = nowNanos;
      inWindow = 0;
    }
    if (++inWindow >= MOST_IN_A_WINDOW || fault instanceof Error) {
      LOG.error("{} has stopped after a fault in Weir; please report it", loopName, fault);
      return false;
    }
    if (inWindow == 1) {
      LOG.error("{} goes on after a fault in Weir; please report it", loopName, fault);
    }
    return true;
  }
}
