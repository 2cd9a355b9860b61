package weir.queue;

import org.jspecify.annotations.Nullable;

/** The frames of one flow within an fq-codel queue, with the state of its turn and of its CoDel. */
final class CodelFlow extends FrameList {
  /** Null unless it is lent. */
  @Nullable FlowTurns borrower;

  int bucket;

  @Nullable CodelFlow nextInTable;

  /** Its place in the session's list of new or of old flows. Null while it is in neither. */
  @Nullable CodelFlow nextInList;

  int backlogBytes;
  int deficitBytes;

  private Phase state = Phase.BELOW_TARGET;
  private long deadlineNanos;
  private long lastSignalNanos;
  private int signals;
  private int signalsAtEntry;

  private enum Phase {
    BELOW_TARGET,
    /** Above target, but not yet for a whole interval. */
    WATCHING,
    SIGNALLING
  }

  void open(int newBucket, int quantumBytes) {
    bucket = newBucket;
    deficitBytes = quantumBytes;
    state = Phase.BELOW_TARGET;
    signals = 0;
    signalsAtEntry = 0;
  }

  void onBelowTarget() {
    state = Phase.BELOW_TARGET;
  }

  /**
   * CoDel (RFC 8289): whether to drop or mark the frame that is leaving. Once the delay has stood
   * above target for an interval, signals come ever faster until it falls.
   *
   * @param responseNanos stands for the interval after each of the first two signals, so that a far
   *     sender is not told again before its backing off can show
   */
  boolean onAboveTarget(long intervalNanos, long responseNanos, long nowNanos) {
    if (state == Phase.BELOW_TARGET) {
      state = Phase.WATCHING;
      // A dip below target does not cut short the wait for a response.
      boolean isAwaiting = signals > 0 && deadlineNanos - (nowNanos + intervalNanos) > 0;
      deadlineNanos = isAwaiting ? deadlineNanos : nowNanos + intervalNanos;
    }
    if (nowNanos - deadlineNanos < 0) {
      return false;
    }
    if (state == Phase.WATCHING) {
      // The pace that last tamed this flow is a good guess, if that was not long ago.
      boolean isRecent = nowNanos - lastSignalNanos < 16 * intervalNanos;
      signals = isRecent ? Math.max(1, signals - signalsAtEntry) : 1;
      signalsAtEntry = signals;
      deadlineNanos = nowNanos;
      state = Phase.SIGNALLING;
    } else if (signals < Integer.MAX_VALUE) {
      signals++;
    }
    lastSignalNanos = nowNanos;
    long gapNanos = signals - signalsAtEntry < 2 ? responseNanos : intervalNanos;
    deadlineNanos += (long) (gapNanos / Math.sqrt(signals));
    return true;
  }
}
