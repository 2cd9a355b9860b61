package weir.simulate.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.observe.Json;

/** A report as one HTML file that needs nothing else. Users' text is in it only as JSON data. */
public final class ReportPage {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

  private record Page(
      String title,
      String summary,
      List<String> notes,
      Tables.@Nullable Table figures,
      List<Card> cards) {}

  private record Card(Tables.Table table, double stepSeconds, List<Lines> sessions) {}

  private record Lines(List<Long> rate, List<@Nullable Long> delay, List<Long> lead) {}

  private ReportPage() {}

  public static String html(Report report, List<Outcome> outcomes) {
    var page =
        new Page(
            report.title(),
            Tables.summary(report),
            report.notes(),
            report.figures().isEmpty() ? null : Tables.figures(report.figures()),
            outcomes.stream().map(ReportPage::card).toList());
    return resource("page.html")
        .formatted(
            resource(UPLOT + "uPlot.min.css") + resource("page.css"),
            Json.write(page).replace("<", "\\u003c"),
            resource(UPLOT + "uPlot.iife.min.js"),
            resource("page.js"));
  }

  private static Card card(Outcome outcome) {
    Tables.Table table = Tables.sessions(outcome.run());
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
    try (InputStream in = Objects.requireNonNull(ReportPage.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
