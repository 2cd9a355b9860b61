package weir.simulate;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Hocon;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.TextFile;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Wording;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.traffic.Source;
import weir.simulate.traffic.Workload;
import weir.simulate.traffic.WorkloadReader;

/**
 * One of the papers' experiments, from the jar: a workload file that also names a configuration,
 * the schedulers to run and the figures that the paper prints.
 */
public final class Scenario {
  public static final List<String> NAMES =
      List.of(
          "wf2q-m-senders",
          "wf2q-m-policers",
          "a-peq-unallocated",
          "a-peq-unused",
          "a-peq-both",
          "dual-rate-shaped",
          "dual-rate-misbehaving",
          "qos-fq-cells",
          "qos-fq-fifo",
          "qos-fq-dualq",
          "mk-wfq-tight",
          "mk-wfq-loose");

  private static final Pattern RANGE = Pattern.compile("\\{(\\d+)\\.\\.(\\d+)}");

  private final String title;
  private final List<String> notes;
  private final Config config;
  private final Workload workload;
  private final List<Contender> contenders;
  private final List<PublishedFigure> figures;

  private Scenario(Section top) {
    title = top.require("title", Function.identity(), "", "TEXT");
    notes = top.list("notes", Function.identity());
    String policy = top.require("config", Function.identity(), "", "NAME");
    config = ConfigReader.read(policy, text(policy));
    workload = WorkloadReader.read(top, new Outline(config.policy()));
    contenders = top.list("schedulers", Contender::named);
    figures = top.objects("figures", PublishedFigure::read);
  }

  public static Scenario named(String name) {
    if (!NAMES.contains(name)) {
      throw new BadInputException(
          "there is no scenario " + Wording.quote(name) + "; " + Keywords.advice(name, NAMES));
    }
    return Hocon.read(name, text(name + ".conf"), Scenario::new);
  }

  public String title() {
    return title;
  }

  public List<String> notes() {
    return notes;
  }

  public List<Contender> contenders() {
    return contenders;
  }

  /** A paper's link carries nothing longer than the paper's own packets. */
  public Simulation simulation(long seed) {
    int longestBytes =
        workload.sources().stream().mapToInt(Source::largestBytes).max().orElseThrow();
    return new Simulation(config, Direction.DOWN, workload, longestBytes, seed);
  }

  public List<Report.Figure> figures(List<Outcome> outcomes) {
    return figures.stream()
        .flatMap(figure -> outcomes.stream().filter(figure::appliesTo).map(figure::beside))
        .toList();
  }

  private static String text(String file) {
    try (InputStream in = Scenario.class.getResourceAsStream("scenarios/" + file)) {
      return TextFile.read(Objects.requireNonNull(in), file)
          .lines()
          .map(Scenario::expand)
          .collect(joining("\n"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A line that has {@code {1..50}} in it stands for fifty, each with its number in that place. */
  private static String expand(String line) {
    Matcher range = RANGE.matcher(line);
    if (!range.find()) {
      return line;
    }
    return IntStream.rangeClosed(Integer.parseInt(range.group(1)), Integer.parseInt(range.group(2)))
        .mapToObj(number -> line.replace(range.group(), Integer.toString(number)))
        .collect(joining("\n"));
  }
}
