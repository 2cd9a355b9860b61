package weir.deploy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A systemd unit of the project, without its comments. */
record SystemdUnit(Path file, List<String> settings) {
  static SystemdUnit read(String name) throws IOException {
    Path file = Path.of("../systemd", name).toAbsolutePath();
    return new SystemdUnit(
        file, Files.readAllLines(file).stream().filter(l -> !l.startsWith("#")).toList());
  }

  /** Without their CAP_. */
  List<String> capabilities() {
    String key = "AmbientCapabilities=";
    return settings.stream()
        .filter(setting -> setting.startsWith(key))
        .flatMap(setting -> Stream.of(setting.substring(key.length()).split(" ")))
        .map(name -> name.substring("CAP_".length()))
        .toList();
  }
}
