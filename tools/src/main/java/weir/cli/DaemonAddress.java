package weir.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.Settings;
import weir.control.ControlClient;
import weir.control.Request;
import weir.control.ServiceFolders;
import weir.control.lastgood.StateDirs;
import weir.policy.BadInputException;

/** The options with which a command finds the daemon. */
final class DaemonAddress {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The daemon's configuration, which says where its socket is.")
  private @Nullable Path file;

  @Option(names = "--socket", paramLabel = "PATH", description = "The daemon's control socket.")
  private @Nullable Path socket;

  ControlClient client() throws IOException {
    if (socket != null) {
      return new ControlClient(socket);
    }
    if (file == null) {
      return new ControlClient(usualSocket());
    }
    Path found;
    try {
      found = socketOf(file, ConfigReader.settings(file));
    } catch (BadInputException broken) {
      // The daemon may well be running an earlier version of it, and should hear of the reload.
      return earlierDaemon(file).orElseThrow(() -> broken);
    }
    if (!Files.exists(found)) {
      // A file that was cut short may have lost the line that names the socket.
      Optional<ControlClient> earlier = earlierDaemon(file);
      if (earlier.isPresent()) {
        return earlier.get();
      }
    }
    var client = new ControlClient(found);
    // Every file that names no socket leads here, and a change must not reach the wrong link.
    if (found.equals(Settings.DEFAULT.controlSocket()) && !runs(client, file)) {
      throw new IOException(
          "the daemon at "
              + found
              + " does not run "
              + file
              + "; name the right one with --socket");
    }
    return client;
  }

  /** The configuration, if it alone was named and no daemon runs it. */
  @Nullable Path idleFile() {
    if (file == null || socket != null) {
      return null;
    }
    if (earlierDaemon(file).isPresent()) {
      return null;
    }
    var daemon = new ControlClient(socketOf(file, ConfigReader.settings(file)));
    return isKnownToRun(daemon, file) ? null : file;
  }

  private static Optional<ControlClient> earlierDaemon(Path file) {
    return Stream.concat(
            StateDirs.ofProcess().controlSocket(file).stream(),
            Stream.of(socketOf(file, Settings.DEFAULT)))
        .map(ControlClient::new)
        .filter(daemon -> isKnownToRun(daemon, file))
        .findFirst();
  }

  private static boolean isKnownToRun(ControlClient daemon, Path file) {
    try {
      return runs(daemon, file);
    } catch (IOException noDaemon) {
      return false;
    }
  }

  private static boolean runs(ControlClient daemon, Path file) throws IOException {
    Path running = Path.of(daemon.ask(new Request.GetStatus()).config());
    return ConfigFiles.key(running).equals(ConfigFiles.key(file))
        || (Files.exists(running) && Files.exists(file) && Files.isSameFile(running, file));
  }

  private static Path socketOf(Path file, Settings settings) {
    Path socket = ServiceFolders.socket(settings);
    Path instance = ServiceFolders.instanceSocket(file);
    return socket.equals(Settings.DEFAULT.controlSocket()) && Files.exists(instance.getParent())
        ? instance
        : socket;
  }

  private static Path usualSocket() {
    Path usual = ServiceFolders.socket(Settings.DEFAULT);
    Path file = Path.of(ConfigReader.DEFAULT_FILE);
    try {
      return Files.exists(usual) ? usual : socketOf(file, ConfigReader.settings(file));
    } catch (BadInputException broken) {
      return StateDirs.ofProcess().controlSocket(file).orElse(usual);
    }
  }
}
