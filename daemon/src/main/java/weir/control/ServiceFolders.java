package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import org.apiguardian.api.API;
import weir.config.Settings;

/** Where the socket and the state are: as configured, or else in the folders that systemd made. */
public final class ServiceFolders {
  private ServiceFolders() {}

  public static Path socket(Settings settings) {
    Path usual = Settings.DEFAULT.controlSocket();
    Path given = Path.of(System.getenv().getOrDefault("RUNTIME_DIRECTORY", ""));
    return settings.controlSocket().equals(usual) && isOurs(given)
        ? given.resolve(usual.getFileName())
        : settings.controlSocket();
  }

  /** The unit weir@NAME runs NAME.conf, and has its socket in a folder of its own. */
  public static Path instanceSocket(Path configuration) {
    String name = String.valueOf(configuration.getFileName()).replaceFirst("\\.conf$", "");
    return Path.of("/run/weir-" + name).resolve(Settings.DEFAULT.controlSocket().getFileName());
  }

  @API(status = INTERNAL)
  public static Path stateDir(Settings settings) {
    Path given = Path.of(System.getenv().getOrDefault("STATE_DIRECTORY", ""));
    return settings.stateDir().equals(Settings.DEFAULT.stateDir()) && isOurs(given)
        ? given
        : settings.stateDir();
  }

  /** A command inherits the variables of whichever service runs it. */
  private static boolean isOurs(Path folder) {
    return String.valueOf(folder.getFileName()).startsWith("weir");
  }
}
