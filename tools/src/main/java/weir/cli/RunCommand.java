package weir.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import weir.config.ConfigReader;
import weir.control.Lifetime;

@Command(
    name = "run",
    header = "Shapes the link until it is stopped.",
    description = "SIGHUP reloads the configuration. SIGTERM sends what is queued, and exits.")
final class RunCommand implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The configuration (default: ${DEFAULT-VALUE}).")
  private Path file = Path.of(ConfigReader.DEFAULT_FILE);

  @Override
  public Integer call() throws Exception {
    return Lifetime.run(file);
  }
}
