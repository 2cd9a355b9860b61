package weir.control.lastgood;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.Settings;
import weir.config.TextFile;
import weir.control.ServiceFolders;
import weir.policy.BadInputException;

/**
 * Finds the state folder of a configuration that cannot be trusted to name it. A daemon with a
 * folder of its own leaves a link to it in the usual one, or else in its user's.
 */
public final class StateDirs {
  private static final String LINKS = "state-dirs";
  private static final Pattern KEY =
      Pattern.compile("(?m)^[^#\\n]*?\\bstate-dir\"?\\s*[=:]\\s*(?:\"([^\"\\n]+)\"|([^\\s,#\"]+))");

  private final Path usual;
  private final Path users;
  private final boolean prefersUsers;

  StateDirs(Path usual, Path users) {
    this(usual, users, false);
  }

  private StateDirs(Path usual, Path users, boolean prefersUsers) {
    this.prefersUsers = prefersUsers;
    this.usual = usual;
    this.users = users;
  }

  public static StateDirs ofProcess() {
    Map<String, String> variables = System.getenv();
    String home = variables.getOrDefault("HOME", System.getProperty("user.home"));
    return new StateDirs(
        ServiceFolders.stateDir(Settings.DEFAULT),
        Path.of(variables.getOrDefault("XDG_STATE_HOME", home + "/.local/state"), "weir"),
        variables.containsKey("XDG_STATE_HOME"));
  }

  /** Where a daemon that runs the last good policy of this configuration would listen. */
  public Optional<Path> controlSocket(Path configuration) {
    return candidates(configuration).stream()
        .flatMap(folder -> new LastGoodFile(folder).controlSocket(configuration).stream())
        .findFirst();
  }

  /** The folders to look in. A file that still names one is believed. */
  List<Path> candidates(Path configuration) {
    List<Path> folders = new ArrayList<>();
    try {
      Path named = ConfigReader.settings(configuration).stateDir();
      if (!named.equals(Settings.DEFAULT.stateDir())) {
        return List.of(named);
      }
    } catch (BadInputException doesNotParse) {
      mentioned(configuration).ifPresent(folders::add);
    }
    folders.addAll(List.of(link(users, configuration), link(usual, configuration), usual));
    return folders;
  }

  /** Failing to leave a link is not worth a word: it matters only if the file is lost as well. */
  public void remember(Path configuration, Path stateDir) {
    Path link = link(!prefersUsers && Files.isWritable(usual) ? usual : users, configuration);
    try {
      Files.deleteIfExists(link(users, configuration));
      Files.deleteIfExists(link);
      if (!stateDir.equals(usual)) {
        Path links = Files.createDirectories(link.resolveSibling(""));
        removeDangling(links);
        Files.createSymbolicLink(link, stateDir.toAbsolutePath());
      }
    } catch (IOException unwritable) {
      // See above.
    }
  }

  private static void removeDangling(Path links) throws IOException {
    try (DirectoryStream<Path> all = Files.newDirectoryStream(links)) {
      for (Path link : all) {
        if (Files.isSymbolicLink(link) && Files.notExists(link)) {
          Files.deleteIfExists(link);
        }
      }
    }
  }

  private static Optional<Path> mentioned(Path configuration) {
    try {
      Matcher key = KEY.matcher(TextFile.read(configuration));
      return key.find()
          ? Optional.of(configuration.resolveSibling(key.group(key.group(1) != null ? 1 : 2)))
          : Optional.empty();
    } catch (BadInputException | InvalidPathException unreadable) {
      return Optional.empty();
    }
  }

  private static Path link(Path folder, Path configuration) {
    byte[] path = ConfigFiles.key(configuration).toString().getBytes(UTF_8);
    return folder.resolve(LINKS).resolve(UUID.nameUUIDFromBytes(path).toString());
  }
}
