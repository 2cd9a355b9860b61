package weir.cli;

import java.io.PrintWriter;

/** Says how far a job has come, in a line every few seconds, once it has proved slow. */
final class Progress {
  private static final long QUIET_NANOS = 2_000_000_000;
  private static final long GAP_NANOS = 5_000_000_000L;

  private final PrintWriter err;
  private long dueNanos;

  Progress(PrintWriter err, long nowNanos) {
    this.err = err;
    dueNanos = nowNanos + QUIET_NANOS;
  }

  void show(String step, double fractionDone, long nowNanos) {
    if (nowNanos - dueNanos >= 0) {
      err.println((int) (100 * fractionDone) + " % done, now " + step);
      dueNanos = nowNanos + GAP_NANOS;
    }
  }
}
