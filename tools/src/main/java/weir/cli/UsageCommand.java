package weir.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Values;
import weir.control.Request;
import weir.control.ServiceFolders;
import weir.plan.Timetable;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;
import weir.plan.UsageReport.Row;
import weir.policy.BadInputException;
import weir.policy.RateText;
import weir.policy.Session;
import weir.policy.VolumeText;
import weir.store.StateDir;
import weir.store.UsageStore;

@Command(
    name = "usage",
    header = "Reports the bytes that each customer and host was sent, for billing.",
    description = "It asks the daemon or, with -c and none running, reads state-dir.",
    sortOptions = false)
final class UsageCommand extends DaemonCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description = "A session, a group or a host's address. Default: all.")
  private @Nullable String name;

  @Option(
      names = "--from",
      paramLabel = "DATE",
      description = "The first day, as 2026-03-15, or month, as 2026-03. Default: this month.")
  private @Nullable String from;

  @Option(names = "--to", paramLabel = "DATE", description = "The last day or month that counts.")
  private @Nullable String to;

  @Option(names = "--by", paramLabel = "day|month", description = "A row for each day or month.")
  private @Nullable String by;

  @Option(names = "--no-hosts", description = "Leave out the hosts of per-host sessions.")
  private boolean isWithoutHosts;

  @Option(names = "--csv", description = "Print CSV for a spreadsheet.")
  private boolean isCsv;

  @Spec private CommandSpec command = CommandSpec.create();

  @Override
  void execute() throws IOException {
    if (isCsv && isJson) {
      throw new BadInputException("give --json or --csv, and not both");
    }
    var query =
        new UsageQuery(name == null ? null : Values.name(name), from, to, by, !isWithoutHosts);
    Path idle = daemon.idleFile();
    UsageReport report =
        idle == null ? daemon.client().ask(new Request.GetUsage(query)) : stored(idle, query);
    if (isCsv) {
      PrintWriter out = command.commandLine().getOut();
      report.csvLines().forEach(line -> out.print(line + "\r\n"));
      out.flush();
    } else {
      print(report, UsageCommand::table);
    }
    if (!report.warnings().isEmpty()) {
      // A script must not send bills that are made from a part.
      throw new IOException("the report is incomplete: " + String.join("; ", report.warnings()));
    }
  }

  private static UsageReport stored(Path file, UsageQuery query) throws IOException {
    Config config = ConfigReader.read(file);
    Path folder = ServiceFolders.stateDir(config.settings());
    try (var store = new UsageStore(new StateDir(folder, true))) {
      if (!store.exists()) {
        throw new IOException("no daemon runs " + file + ", and no usage is stored in " + folder);
      }
      Stream<Session> sessions =
          Stream.concat(Stream.of(config.policy().fallback()), config.policy().sessions().stream());
      return store
          .report(query, Instant.now(), Timetable.zone(config), () -> sessions.map(Session::name))
          .orElseThrow(() -> new BadInputException(query.nobody()))
          .withWarnings(
              config.settings().fleet() == null
                  ? List.of()
                  : List.of(
                      "this node is not running, so it lacks what its peers have sent since"));
    }
  }

  private static List<String> table(UsageReport report) {
    boolean hasPercentile = report.members().stream().anyMatch(row -> row.p95DownBps() != null);
    var grid = new Grid();
    grid.add("", hasPercentile ? List.of("down", "up", "down", "up") : List.of("down", "up"), "");
    for (Row row : report.members()) {
      List<String> figures = new ArrayList<>();
      figures.add(VolumeText.format(row.downBytes()));
      figures.add(VolumeText.format(row.upBytes()));
      if (hasPercentile) {
        figures.add(rate(row.p95DownBps()));
        figures.add(rate(row.p95UpBps()));
      }
      grid.add(
          row.period() == null ? row.name() : row.name() + "  " + row.period(),
          figures,
          switch (row.kind()) {
            case HOST -> "host in " + row.session();
            case GROUP -> "group";
            case SESSION -> "";
          });
    }
    List<String> lines = new ArrayList<>();
    lines.add("%s to %s, %s".formatted(report.from(), report.to(), report.timeZone()));
    lines.add("");
    lines.addAll(
        report.members().isEmpty()
            ? List.of("Nothing was sent.")
            : grid.lines(hasPercentile ? List.of("sent", "95th percentile") : List.of("sent")));
    return lines;
  }

  private static String rate(@Nullable Long rateBps) {
    return rateBps == null ? "" : RateText.format(rateBps);
  }
}
