package weir.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import weir.config.tc.TcImport;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Link;

@Command(
    name = "tc",
    header = "Prints an HTB, TBF or CAKE set-up as Weir configuration.",
    description =
        "Give both directions, and they are joined by address. Whatever does not carry over is"
            + " listed as a warning. Scripts are read, never run: for one that depends on another"
            + " program, use --dev.")
final class ImportTcCommand implements Runnable {
  @Mixin private ImportOutput output = new ImportOutput();

  @Parameters(
      paramLabel = "FILE",
      description = "A script, a batch file, or the output of tc qdisc, class and filter show.")
  private List<Path> files = new ArrayList<>();

  @Option(
      names = "--dev",
      paramLabel = "NAME",
      description = "A live interface to read. Repeat it for the other direction.")
  private List<String> devices = new ArrayList<>();

  @Option(
      names = "--up-dev",
      paramLabel = "NAME",
      description = "The interface that faces the uplink, if its filters do not show that.")
  private @Nullable String upDevice;

  @Option(
      names = "--down-dev",
      paramLabel = "NAME",
      description = "The interface that faces the customers, likewise.")
  private @Nullable String downDevice;

  @Option(
      names = "--args",
      paramLabel = "WORDS",
      description = "The script's own arguments, as in --args='start eth0 5000'.")
  private @Nullable String arguments;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description = "A variable that the script inherits, or takes from another program.")
  private Map<String, String> variables = new LinkedHashMap<>();

  @Override
  public void run() {
    if (files.isEmpty() && devices.isEmpty()) {
      throw new BadInputException("name a file to import, or a live interface with --dev");
    }
    var sources = new TcImport().calledWith(words(), variables);
    files.forEach(sources::readFile);
    devices.forEach(sources::readDevice);
    TcImport.Result result = sources.finishWith(egresses());

    List<String> heading = new ArrayList<>(List.of("Imported from tc."));
    if (result.policy().link().mode() == Link.Mode.WIRE) {
      heading.add(
          "Set link.mode to bridge if the ports are in one, or to router if this host routes.");
    }
    output.print(heading, result.policy(), result.notes(), sources.account());
  }

  private @Nullable List<String> words() {
    if (arguments == null) {
      return null;
    }
    return arguments.isBlank() ? List.of() : List.of(arguments.strip().split("\\s+", -1));
  }

  private Map<String, Direction> egresses() {
    Map<String, Direction> egresses = new HashMap<>();
    if (upDevice != null) {
      egresses.put(upDevice, Direction.UP);
    }
    if (downDevice != null && egresses.put(downDevice, Direction.DOWN) != null) {
      throw new BadInputException("--up-dev and --down-dev are both " + downDevice + "; give one");
    }
    return egresses;
  }
}
