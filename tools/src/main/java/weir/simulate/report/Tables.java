package weir.simulate.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import weir.policy.DurationText;
import weir.policy.RateText;
import weir.policy.SizeText;
import weir.policy.Wording;

/** A report in words and rounded numbers, which the terminal and the page both show. */
final class Tables {
  private static final int MOST_ROWS = 40;

  /**
   * A table whose first row is its heading.
   *
   * @param footnote empty unless rows were left out
   */
  record TextTable(String title, String subtitle, List<List<String>> rows, String footnote) {}

  private Tables() {}

  static String summary(Report report) {
    return "%s %s for %s, seed %d"
        .formatted(
            RateText.format(report.linkBps()),
            report.direction(),
            DurationText.formatSeconds(report.durationSeconds()),
            report.seed());
  }

  static TextTable sessions(Report.Run run) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "session",
            "offered",
            "rate",
            "fluid rate",
            "distance",
            "delay p50",
            "p99",
            "max",
            "loss"));
    run.sessions().stream().limit(MOST_ROWS).map(Tables::row).forEach(rows::add);
    int hidden = run.sessions().size() - MOST_ROWS;
    return new TextTable(
        run.scheduler(),
        RateText.format(run.rateBps()) + " in all, against the fluid " + run.fluid(),
        rows,
        hidden > 0 ? "and " + Wording.number(hidden) + " more, which --json lists" : "");
  }

  static TextTable figures(List<Report.Figure> figures) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("scheduler", "figure", "paper", "simulated", ""));
    for (Report.Figure figure : figures) {
      rows.add(
          List.of(
              figure.scheduler(),
              figure.what(),
              amount(figure.unit(), figure.paper()),
              amount(figure.unit(), figure.simulated()),
              figure.remark()));
    }
    return new TextTable("The paper's figures", "", rows, "");
  }

  private static List<String> row(Report.Session session) {
    return List.of(
        session.name(),
        session.offeredBps() == null ? "greedy" : RateText.format(session.offeredBps()),
        RateText.format(session.rateBps()),
        RateText.format(session.fluidRateBps()),
        SizeText.format(session.fluidDistanceBytes()),
        delay(session, Report.Delay::p50Seconds),
        delay(session, Report.Delay::p99Seconds),
        delay(session, Report.Delay::maxSeconds),
        amount(Report.Unit.RATIO, session.lossRatio()));
  }

  private static String delay(Report.Session session, ToDoubleFunction<Report.Delay> seconds) {
    return session.delay() == null
        ? "-"
        : DurationText.formatSeconds(seconds.applyAsDouble(session.delay()));
  }

  private static String amount(Report.Unit unit, double value) {
    return switch (unit) {
      case BPS -> RateText.format(Math.round(value));
      case SECONDS -> DurationText.formatSeconds(value);
      case RATIO -> threeDigits(100 * value) + " %";
      case PACKETS -> threeDigits(value);
    };
  }

  private static String threeDigits(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
