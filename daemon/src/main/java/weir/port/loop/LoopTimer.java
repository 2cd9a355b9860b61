package weir.port.loop;

import weir.linux.TimerFd;

/** A loop's timer, which is set again only when its last setting will not do. */
final class LoopTimer implements AutoCloseable {
  /** Far below the lateness of any wake-up, and above the rounding of a computed deadline. */
  private static final long TOLERANCE_NANOS = 5_000;

  private final TimerFd timer = new TimerFd();
  private long deadlineNanos = System.nanoTime();

  int fd() {
    return timer.fd();
  }

  /** The latest time lies ahead of {@code nowNanos}. */
  void ringBetween(long earliestNanos, long latestNanos, long nowNanos) {
    boolean willDo =
        deadlineNanos - nowNanos > 0
            && earliestNanos - deadlineNanos <= TOLERANCE_NANOS
            && deadlineNanos - latestNanos <= TOLERANCE_NANOS;
    if (!willDo) {
      deadlineNanos = latestNanos;
      timer.ringAt(latestNanos);
    }
  }

  @Override
  public void close() {
    timer.close();
  }
}
