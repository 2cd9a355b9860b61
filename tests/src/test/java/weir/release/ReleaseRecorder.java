package weir.release;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/**
 * Writes a {@link Release}'s record. It is no test of the suite: {@code bin/record-release} runs
 * it.
 */
class ReleaseRecorder {
  @Test
  void record() throws Exception {
    Release release = Release.named(System.getProperty("weir.release"));
    var weir = new Installation(Path.of(System.getProperty("weir.release.home")));

    new OfferedClasses(weir.jars()).writeSignatures(release.signatures());
    try (var daemon = new DaemonFacts(weir, release)) {
      daemon.recordState();
    }
    Files.write(release.facts(), release.factsOf(weir));
  }
}
