package weir.simulate.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.observe.Assets;
import weir.observe.Json;

/** A report as one HTML file that needs nothing else. Users' text is in it only as JSON data. */
public final class ReportPage {

  private record PageData(
      String title,
      String summary,
      List<String> notes,
      Tables.@Nullable TextTable figures,
      List<Card> cards) {}

  private record Card(Tables.TextTable table, double stepSeconds, List<Lines> sessions) {}

  private record Lines(List<Long> rate, List<@Nullable Long> delay, List<Long> lead) {}

  private ReportPage() {}

  public static String html(Report report, List<Outcome> outcomes) {
    var page =
        new PageData(
            report.title(),
            Tables.summary(report),
            report.notes(),
            report.figures().isEmpty() ? null : Tables.figures(report.figures()),
            outcomes.stream().map(ReportPage::card).toList());
    return resource("page.html")
        .formatted(
            resource(Assets.UPLOT_STYLE) + resource("page.css"),
            Json.write(page).replace("<", "\\u003c"),
            resource(Assets.UPLOT_SCRIPT),
            resource("page.js"));
  }

  private static Card card(Outcome outcome) {
    Tables.TextTable table = Tables.sessions(outcome.run());
    var sessions = outcome.series().stream().limit(table.rows().size() - 1L).map(ReportPage::lines);
    return new Card(table, (double) outcome.stepNanos() / 1e9, sessions.toList());
  }

  private static Lines lines(List<Outcome.Sample> samples) {
    return new Lines(
        samples.stream().map(Outcome.Sample::rateBps).toList(),
        samples.stream().<@Nullable Long>map(Outcome.Sample::worstDelayNanos).toList(),
        samples.stream().map(Outcome.Sample::leadBytes).toList());
  }

  private static String resource(String name) {
    return new String(Assets.read(ReportPage.class, name), UTF_8);
  }
}
