package weir.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.observe.Json;
import weir.policy.PlainText;

@Command(
    name = "check",
    header = "Validates a configuration and prints its tree of rates.",
    description = "Needs no privileges and no interfaces, and gives the verdict of run and reload.")
final class CheckCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The configuration (default: ${DEFAULT-VALUE}).")
  private Path file = Path.of(ConfigReader.DEFAULT_FILE);

  @Option(names = "--all", description = "List every member of large groups.")
  private boolean isAll;

  @Option(names = "--json", description = "Print JSON.")
  private boolean isJson;

  @Override
  public void run() {
    Config config = ConfigReader.read(file);
    var promises = new Guarantees(config.policy());
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(Json.write(CheckReport.of(config, promises)));
      return;
    }
    new CheckTable(config, promises, isAll).lines().forEach(line -> out.append(line).append('\n'));
    out.flush();
    Warnings.print(spec, config.warnings());
    out.println(PlainText.of(file + " is valid: " + CheckTable.summary(config)));
  }
}
