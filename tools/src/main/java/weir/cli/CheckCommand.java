package weir.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Problems;
import weir.config.Validation;
import weir.observe.Json;
import weir.plan.TimeText;
import weir.plan.Timetable;
import weir.policy.Direction;
import weir.policy.Link;
import weir.policy.PlainText;
import weir.policy.Problem;
import weir.port.host.HostCheck;
import weir.port.host.HostReport;

@Command(
    name = "check",
    header = "Validates a configuration and prints its tree of rates.",
    description = "Needs no privileges and no interfaces, and gives the verdict of run and reload.")
final class CheckCommand implements Callable<Integer> {
  private static final int MIN_MTU_BYTES = 68;
  private static final int MAX_MTU_BYTES = 65_535;

  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(arity = "0..1", paramLabel = "FILE", description = "The same as --config FILE.")
  private @Nullable Path argument;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The configuration (default: " + ConfigReader.DEFAULT_FILE + ").")
  private @Nullable Path option;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description =
          "Show the scheduled rates at a time: 19:30, \"sat 19:30\" or \"2027-03-28 02:30\".")
  private @Nullable String at;

  @Option(
      names = "--mtu",
      paramLabel = "BYTES",
      description =
          "Work out delays for this MTU (default: the ports', or 1500 if they are not here).")
  private @Nullable Integer mtuBytes;

  @Option(names = "--all", description = "List every member of large groups.")
  private boolean isAll;

  @Option(names = "--json", description = "Print JSON.")
  private boolean isJson;

  @Option(
      names = "--host",
      description = "Also say whether it will work on this machine, and how to mend what will not.")
  private boolean isHost;

  @Override
  public Integer call() {
    Path file = file();
    var checked = new AtomicReference<Validation.Checked>();
    Config config =
        ConfigReader.read(
            file, (policy, problems) -> checked.set(Validation.check(policy, problems)));
    List<Problem> found = new ArrayList<>(config.warnings());
    String heading = null;
    if (at != null) {
      ZoneId zone = Timetable.zone(config);
      Instant time = TimeText.parse(at, zone, Instant.now());
      config = Timetable.at(config, time);
      var atThatTime = new Problems();
      checked.set(Validation.check(config.policy(), atThatTime));
      found.addAll(atThatTime.warnings());
      heading = "At " + TimeText.format(time, zone) + ", before any quota or override:";
    }
    var guarantees =
        new Guarantees(requireNonNull(checked.get()), mtuBytes(config.policy().link()));
    found.addAll(atLargerMtu(guarantees));
    List<String> warnings = found.stream().map(Problem::toString).distinct().toList();
    HostReport host = isHost ? HostCheck.of(config.policy().link()) : null;
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(Json.write(CheckReport.of(config, guarantees, warnings, host)));
    } else {
      Stream.concat(
              Stream.ofNullable(heading),
              new CheckTable(config, guarantees, isAll).lines().stream())
          .forEach(line -> out.append(line).append('\n'));
      out.flush();
      Warnings.print(spec, warnings);
      out.println(
          PlainText.of(
              file + " is valid: " + CheckTable.summary(config.policy(), warnings.size())));
      if (host != null) {
        HostText.lines(host).forEach(out::println);
      }
    }
    return host == null || host.works() ? ExitCode.OK : ExitCode.USAGE;
  }

  private Path file() {
    if (argument != null && option != null) {
      throw new ParameterException(spec.commandLine(), "Name the file once, with or without -c");
    }
    return argument != null
        ? argument
        : requireNonNullElse(option, Path.of(ConfigReader.DEFAULT_FILE));
  }

  private int mtuBytes(Link link) {
    if (mtuBytes == null) {
      return HostCheck.mtuBytes(link).orElse(Guarantees.USUAL_MTU_BYTES);
    }
    if (mtuBytes < MIN_MTU_BYTES || mtuBytes > MAX_MTU_BYTES) {
      throw new ParameterException(
          spec.commandLine(),
          "--mtu must be from %d to %d".formatted(MIN_MTU_BYTES, MAX_MTU_BYTES));
    }
    return mtuBytes;
  }

  private static List<Problem> atLargerMtu(Guarantees guarantees) {
    return guarantees.mtuBytes() <= Guarantees.USUAL_MTU_BYTES
        ? List.of()
        : Validation.checkLongFrames(
            guarantees.outline(),
            guarantees.tree(Direction.DOWN),
            guarantees.tree(Direction.UP),
            "an MTU of " + guarantees.mtuBytes());
  }
}
