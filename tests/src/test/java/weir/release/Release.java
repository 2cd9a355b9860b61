package weir.release;

import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The record of one release, in a folder named after its commit.
 *
 * <p>{@code inputs}, {@code state.txt} and {@code calls.txt} are written by hand, and use all that
 * the release has. From them the release itself wrote {@code state}, {@code facts.txt} and {@code
 * signatures.jar}.
 */
record Release(Path folder) {
  private static final Path ALL = Path.of("src/test/releases");

  static Release named(String commit) {
    return new Release(ALL.resolve(commit));
  }

  static List<Release> all() throws IOException {
    try (Stream<Path> folders = Files.list(ALL)) {
      return folders.sorted().map(Release::new).toList();
    }
  }

  Path inputs() {
    return folder.resolve("inputs");
  }

  Path state() {
    return folder.resolve("state");
  }

  Path signatures() {
    return folder.resolve("signatures.jar");
  }

  Path facts() {
    return folder.resolve("facts.txt");
  }

  /** Without blank lines and comments. */
  List<String> lines(String file) throws IOException {
    return Files.readAllLines(folder.resolve(file)).stream()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .toList();
  }

  /** What an installation offers to a user of this release, one fact in a line. */
  Set<String> factsOf(Installation weir) throws IOException, ReflectiveOperationException {
    Set<String> facts = new TreeSet<>();
    try (URLClassLoader classes = weir.classLoader();
        var daemon = new DaemonFacts(weir, this)) {
      facts.addAll(CommandFacts.of(classes));
      facts.addAll(KeyFacts.of(classes));
      facts.addAll(daemon.collect());
    }
    return facts;
  }

  @Override
  public String toString() {
    return folder.getFileName().toString();
  }
}
