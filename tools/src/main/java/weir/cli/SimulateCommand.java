package weir.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Validation;
import weir.observe.Json;
import weir.plan.TimeText;
import weir.plan.Timetable;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.ReferenceModel;
import weir.simulate.Contender;
import weir.simulate.Scenario;
import weir.simulate.Simulation;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.report.ReportPage;
import weir.simulate.report.ReportText;
import weir.simulate.traffic.CaptureReader;
import weir.simulate.traffic.GreedyWorkload;
import weir.simulate.traffic.Workload;
import weir.simulate.traffic.WorkloadReader;

@Command(
    name = "simulate",
    header = "Plays a policy and a workload through any schedulers, offline.",
    description = "With neither a workload nor a capture, every session is greedy.",
    sortOptions = false)
final class SimulateCommand implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The configuration. Default: " + ConfigReader.DEFAULT_FILE)
  private @Nullable Path configFile;

  @Option(names = "--workload", paramLabel = "FILE", description = "The sources of traffic.")
  private @Nullable Path workloadFile;

  @Option(names = "--capture", paramLabel = "FILE", description = "A pcap or pcapng file.")
  private @Nullable Path captureFile;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "A paper's experiment; --list names them.")
  private @Nullable String scenarioName;

  @Option(
      names = "--scheduler",
      paramLabel = "NAME",
      split = ",",
      description = "Schedulers to compare; \"all\" is the daemon's. Default: the configured one.")
  private List<String> schedulers = new ArrayList<>();

  @Option(names = "--direction", paramLabel = "down|up", description = "Default: down.")
  private @Nullable Direction direction;

  @Option(names = "--duration", paramLabel = "TIME", description = "How much to simulate.")
  private @Nullable String duration;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "Take the schedules' rates at this time, such as \"sat 19:30\". Default: none.")
  private @Nullable String time;

  @Option(names = "--seed", paramLabel = "NUMBER", description = "Default: 1.")
  private long seed = 1;

  @Option(names = "--html", paramLabel = "FILE", description = "Also write a page with plots.")
  private @Nullable Path htmlFile;

  @Option(names = "--json", description = "Print JSON.")
  private boolean isJson;

  @Option(names = "--list", description = "List the scenarios and the schedulers.")
  private boolean isListing;

  @Spec private CommandSpec spec = CommandSpec.create();

  private record ScenarioListing(
      List<ScenarioEntry> scenarios, List<String> schedulers, List<String> models) {}

  private record ScenarioEntry(String name, String title) {}

  @Override
  public Integer call() throws IOException {
    if (isListing) {
      list();
    } else if (scenarioName != null) {
      playScenario(Scenario.named(scenarioName));
    } else {
      playPolicy(Objects.requireNonNullElse(configFile, Path.of(ConfigReader.DEFAULT_FILE)));
    }
    return ExitCode.OK;
  }

  private void playScenario(Scenario scenario) throws IOException {
    if (Stream.of(configFile, workloadFile, captureFile, direction, time)
        .anyMatch(Objects::nonNull)) {
      throw new BadInputException(
          "a scenario has its own policy and traffic;"
              + " leave out --config, --workload, --capture, --direction and --at");
    }
    Simulation simulation = withDuration(scenario.simulation(seed));
    List<Outcome> outcomes = play(simulation, contenders(scenario.contenders()));
    show(
        simulation.report(scenario.title(), outcomes, scenario.figures(outcomes), scenario.notes()),
        outcomes);
  }

  private void playPolicy(Path file) throws IOException {
    Config config = ConfigReader.read(file);
    List<String> notes = new ArrayList<>();
    if (time != null) {
      ZoneId zone = Timetable.zone(config);
      Instant at = TimeText.parse(time, zone, Instant.now());
      config = Timetable.at(config, at);
      var unused = Validation.check(config.policy());
      notes.add("The rates are those of " + TimeText.format(at, zone) + ".");
    }
    List<Contender> contenders = contenders(List.of(Contender.of(config.policy().discipline())));
    Direction way = Objects.requireNonNullElse(direction, Direction.DOWN);
    Workload workload = workload(new Outline(config.policy()), way);
    Simulation simulation =
        withDuration(new Simulation(config, way, workload, workload.frameLengthBytes(), seed));
    notes.addAll(simulation.notes(contenders));
    config.warnings().forEach(warning -> notes.add("Warning: " + warning));
    List<Outcome> outcomes = play(simulation, contenders);
    Path traffic = workloadFile != null ? workloadFile : captureFile;
    String title = traffic == null ? file.toString() : file + " with " + traffic;
    show(simulation.report(title, outcomes, List.of(), notes), outcomes);
  }

  private Workload workload(Outline outline, Direction way) {
    if (workloadFile != null && captureFile != null) {
      throw new BadInputException("give --workload or --capture, and not both");
    }
    if (captureFile != null) {
      return CaptureReader.read(captureFile, outline, way);
    }
    return workloadFile == null
        ? GreedyWorkload.of(outline, way)
        : WorkloadReader.read(workloadFile, outline);
  }

  private Simulation withDuration(Simulation simulation) {
    return duration == null
        ? simulation
        : simulation.lasting(WorkloadReader.DURATION.apply(duration));
  }

  private List<Contender> contenders(List<Contender> usual) {
    List<Contender> named =
        schedulers.stream()
            .flatMap(
                name ->
                    name.equals("all")
                        ? Stream.of(Discipline.values()).map(Contender::of)
                        : Stream.of(Contender.named(name)))
            .distinct()
            .toList();
    return named.isEmpty() ? usual : named;
  }

  private List<Outcome> play(Simulation simulation, List<Contender> contenders) {
    if (htmlFile != null) {
      requireWritable(htmlFile);
    }
    var progress = new Progress(spec.commandLine().getErr(), System.nanoTime());
    return simulation.play(
        contenders, (name, done) -> progress.show(name, done, System.nanoTime()));
  }

  /** Before the run, which may be long. */
  private static void requireWritable(Path file) {
    Path folder = file.toAbsolutePath().getParent();
    if (Files.isDirectory(file) || folder == null || !Files.isDirectory(folder)) {
      throw new BadInputException(
          new Origin(file.toString(), 0), "name a file in a folder that exists");
    }
    if (!Files.isWritable(Files.exists(file) ? file : folder)) {
      throw new BadInputException(new Origin(file.toString(), 0), "permission denied");
    }
  }

  private void show(Report report, List<Outcome> outcomes) throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    (isJson ? List.of(Json.write(report)) : ReportText.lines(report)).forEach(out::println);
    if (htmlFile != null) {
      Files.writeString(htmlFile, ReportPage.html(report, outcomes));
    }
  }

  private void list() {
    var listing =
        new ScenarioListing(
            Scenario.NAMES.stream()
                .map(n -> new ScenarioEntry(n, Scenario.named(n).title()))
                .toList(),
            Stream.of(Discipline.values()).map(Discipline::key).toList(),
            Stream.of(ReferenceModel.values()).map(ReferenceModel::key).toList());
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(Json.write(listing));
      return;
    }
    out.println("Scenarios:");
    listing.scenarios.forEach(entry -> out.printf("  %-22s %s%n", entry.name, entry.title));
    out.println("The daemon's schedulers:\n  " + String.join(" ", listing.schedulers));
    out.println("Reference models:\n  " + String.join(" ", listing.models));
  }
}
