package weir.observe.sample;

import java.util.concurrent.TimeUnit;
import weir.shape.LinkCounts;

/** Tells from one direction's counts whether the customers are on the uplink's side. */
final class SwappedPorts {
  private static final long WINDOW_NANOS = TimeUnit.SECONDS.toNanos(3);

  /** The count is an estimate from one frame in 16, so this is ten sightings. */
  private static final long LEAST_FRAMES = 160;

  private long startNanos;
  private long swappedFrames;
  private long receivedFrames;
  private boolean isSwapped;

  SwappedPorts(long nowNanos) {
    startNanos = nowNanos;
  }

  /** A verdict stands until there has been enough traffic for another. */
  boolean judge(LinkCounts counts, long nowNanos) {
    long received = counts.receivedFrames() - receivedFrames;
    if (nowNanos - startNanos >= WINDOW_NANOS && received >= 2 * LEAST_FRAMES) {
      isSwapped = counts.swappedFrames() - swappedFrames > received / 2;
      startNanos = nowNanos;
      swappedFrames = counts.swappedFrames();
      receivedFrames = counts.receivedFrames();
    }
    return isSwapped;
  }
}
