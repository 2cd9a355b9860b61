package weir.simulate;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Section;
import weir.policy.DurationText;
import weir.policy.RateText;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.report.Report.Unit;

/**
 * A number that a paper prints, and how to take the same measure of a run.
 *
 * @param schedulers the paper's algorithm, and any other that aims at the same number
 * @param sessions whose sum or worst it is; if empty, everyone's
 * @param to null if it covers the whole run
 */
record PublishedFigure(
    List<String> schedulers,
    Measure measure,
    List<String> sessions,
    Duration from,
    @Nullable Duration to,
    double paper,
    String remark) {

  enum Measure {
    RATE(Unit.BPS),
    WORST_DELAY(Unit.SECONDS),
    LOSS(Unit.RATIO),
    FRAMES_PER_DECISION(Unit.PACKETS);

    private final Unit unit;

    Measure(Unit unit) {
      this.unit = unit;
    }
  }

  static PublishedFigure read(Section figure) {
    Measure measure =
        figure.get("measure", text -> Keywords.parse(Measure.class, text), Measure.RATE);
    return new PublishedFigure(
        figure.list("scheduler", text -> Contender.named(text).name()),
        measure,
        figure.list("session", Function.identity()),
        figure.get("from", DurationText::parse, Duration.ZERO),
        figure.get("to", DurationText::parse),
        figure.require("paper", text -> amount(measure.unit, text), 0.0, "1mbit"),
        figure.get("remark", Function.identity(), ""));
  }

  /** Whether the run is of one of its schedulers, and lasted long enough. */
  boolean appliesTo(Outcome outcome) {
    return schedulers.contains(outcome.run().scheduler())
        && (to == null || to.toNanos() / outcome.stepNanos() <= outcome.series().get(0).size());
  }

  Report.Figure beside(Outcome outcome) {
    String what = Keywords.of(measure).replace('-', ' ');
    what += sessions.isEmpty() ? ", all sessions" : " of " + String.join(" + ", sessions);
    what += to == null ? "" : ", " + from.toSeconds() + " to " + to.toSeconds() + " s";
    return new Report.Figure(
        outcome.run().scheduler(), what, measure.unit, paper, simulated(outcome), remark);
  }

  private double simulated(Outcome outcome) {
    List<Report.Session> all = outcome.run().sessions();
    int[] chosen =
        IntStream.range(0, all.size())
            .filter(i -> sessions.isEmpty() || sessions.contains(all.get(i).name()))
            .toArray();
    List<Report.Session> rows = IntStream.of(chosen).mapToObj(all::get).toList();
    double sent = rows.stream().mapToDouble(row -> (double) row.sentPackets()).sum();
    double dropped = rows.stream().mapToDouble(row -> (double) row.droppedPackets()).sum();
    return switch (measure) {
      case RATE -> Math.rint(IntStream.of(chosen).mapToDouble(i -> rateBps(outcome, i)).sum());
      case WORST_DELAY ->
          rows.stream()
              .mapToDouble(row -> row.delay() == null ? 0 : row.delay().maxSeconds())
              .max()
              .orElseThrow();
      case LOSS -> dropped / Math.max(1, sent + dropped);
      case FRAMES_PER_DECISION -> sent / (double) Math.max(1, outcome.decisions());
    };
  }

  private double rateBps(Outcome outcome, int session) {
    if (to == null) {
      return (double) outcome.run().sessions().get(session).rateBps();
    }
    return outcome.meanRateBps(session, from, to);
  }

  private static double amount(Unit unit, String text) {
    return switch (unit) {
      case BPS -> (double) RateText.parse(text);
      case SECONDS -> (double) DurationText.parse(text).toNanos() / 1e9;
      case RATIO, PACKETS -> Double.parseDouble(text);
    };
  }
}
