package weir.cli;

import java.nio.file.Path;
import picocli.CommandLine.Option;
import weir.config.ConfigReader;
import weir.config.Settings;
import weir.fleet.etcd.EtcdClient;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** The option with which a command finds a fleet. */
final class FleetAddress {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "A file with a fleet block, such as any node's (default: ${DEFAULT-VALUE}).")
  private Path file = Path.of(ConfigReader.DEFAULT_FILE);

  Path file() {
    return file;
  }

  EtcdClient client() {
    Settings.Fleet fleet = ConfigReader.settings(file).fleet();
    if (fleet == null) {
      throw new BadInputException(
          new Origin(file.toString(), 0),
          "this names no fleet; add fleet { etcd = [\"http://192.0.2.10:2379\"] }");
    }
    return new EtcdClient(fleet);
  }
}
