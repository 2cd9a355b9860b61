package weir.simulate;

import org.jspecify.annotations.Nullable;
import weir.simulate.report.Report;

/** What became of one sender's frames. Sizes are costs. */
final class SenderCounts {
  long offeredFrames;
  long offeredBytes;
  long sentFrames;
  long sentBytes;
  long droppedFrames;
  long droppedBytes;

  private final Percentiles delays = new Percentiles();
  private double delaySumNanos;
  private long worstDelayNanos;
  private long recentWorstNanos = -1;
  private long lastSentNanos;

  long queuedFrames() {
    return offeredFrames - sentFrames - droppedFrames;
  }

  long queuedBytes() {
    return offeredBytes - sentBytes - droppedBytes;
  }

  /** A greedy source's queue is of the simulator's making, so only the wait at its head counts. */
  void addSent(int costBytes, long arrivalNanos, long nowNanos, boolean isGreedy) {
    long delayNanos = nowNanos - (isGreedy ? Math.max(arrivalNanos, lastSentNanos) : arrivalNanos);
    lastSentNanos = nowNanos;
    sentFrames++;
    sentBytes += costBytes;
    delays.add(Math.max(0, delayNanos));
    delaySumNanos += (double) delayNanos;
    worstDelayNanos = Math.max(worstDelayNanos, delayNanos);
    recentWorstNanos = Math.max(recentWorstNanos, delayNanos);
  }

  /** The worst delay since the last call, if a frame left. */
  @Nullable Long takeRecentWorstNanos() {
    Long nanos = recentWorstNanos < 0 ? null : recentWorstNanos;
    recentWorstNanos = -1;
    return nanos;
  }

  Report.@Nullable Delay delay() {
    if (sentFrames == 0) {
      return null;
    }
    double meanSeconds = (double) Math.round(delaySumNanos / (double) sentFrames) / 1e9;
    return new Report.Delay(meanSeconds, secondsAt(50), secondsAt(99), secondsAt(100));
  }

  private double secondsAt(int percent) {
    return (double) Math.min(delays.at(percent), worstDelayNanos) / 1e9;
  }
}
