package weir.simulate.report;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that one run measured.
 *
 * @param decisions how often the scheduler chose among all sessions, or 0 if it does not say
 * @param series for the run's first sessions, a sample at the end of each step
 */
public record Outcome(Report.Run run, long decisions, long stepNanos, List<List<Sample>> series) {
  /** One step of one session. Its lead is over the fluid model, since the start. */
  public record Sample(long rateBps, @Nullable Long worstDelayNanos, long leadBytes) {}

  /** A session's rate over the steps between two times. */
  public double meanRateBps(int session, Duration from, Duration to) {
    return series
        .get(session)
        .subList((int) (from.toNanos() / stepNanos), (int) (to.toNanos() / stepNanos))
        .stream()
        .mapToLong(Sample::rateBps)
        .average()
        .orElse(0);
  }
}
