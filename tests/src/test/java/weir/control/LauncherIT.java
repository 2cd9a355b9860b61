package weir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.lab.Daemon;

/** The collector that the launcher picks, on stand-ins for the JVMs that users have. */
class LauncherIT {
  private static final String SHENANDOAH = "-XX:+UseShenandoahGC";
  private static final String NO_PACING = "-XX:-ShenandoahPacing";

  @TempDir Path javaHome;

  @Test
  void aJvmThatTakesEveryFlagGetsThemAll() throws IOException {
    assertThat(flagsWhen(NO_PACING, "true")).contains(SHENANDOAH, NO_PACING);
  }

  @Test
  void aDeprecatedFlagIsLeftOut() throws IOException {
    assertThat(flagsWhen(NO_PACING, "echo VM warning: deprecated >&2"))
        .contains(SHENANDOAH)
        .doesNotContain(NO_PACING);
  }

  @Test
  void aRemovedFlagDoesNotCostTheCollector() throws IOException {
    assertThat(flagsWhen(NO_PACING, "exit 1")).contains(SHENANDOAH).doesNotContain(NO_PACING);
  }

  @Test
  void withoutShenandoahItIsG1() throws IOException {
    assertThat(flagsWhen(SHENANDOAH, "exit 1")).contains("-XX:+UseG1GC").doesNotContain(SHENANDOAH);
  }

  /** Starts the daemon on a "JVM" that answers one flag in this way and prints its arguments. */
  private List<String> flagsWhen(String flag, String answer) throws IOException {
    Path java = Files.createDirectory(javaHome.resolve("bin")).resolve("java");
    Files.writeString(
        java,
        """
        #!/bin/sh
        case "$*" in *%s*) %s ;; esac
        printf '%%s\\n' "$@"
        """
            .formatted(flag, answer));
    assertThat(java.toFile().setExecutable(true)).isTrue();
    var launcher = new ProcessBuilder(Daemon.launcher(), "run");
    launcher.environment().put("JAVA_HOME", javaHome.toString());
    launcher.environment().remove("WEIR_JAVA_OPTS");
    try (var output = launcher.start().inputReader()) {
      return output.lines().toList();
    }
  }
}
