package weir;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs Jazzer on a target for a fixed number of inputs from a fixed seed, in a JVM of its own. */
public final class Fuzzing {
  /** {@code -Dweir.fuzz.times=100} makes every run that much longer. */
  private static final int TIMES = Integer.getInteger("weir.fuzz.times", 1);

  private Fuzzing() {}

  /**
   * Fails with Jazzer's report if the target throws.
   *
   * @param target has a public static {@code fuzzerTestOneInput(byte[])}
   * @param instrumented the classes whose coverage guides the search, as {@code weir.frame.**}
   */
  public static void run(
      Class<?> target, String instrumented, List<byte[]> corpus, int runs, Path scratch)
      throws IOException, InterruptedException {
    Path corpusDir = Files.createDirectories(scratch.resolve("corpus"));
    for (int i = 0; i < corpus.size(); i++) {
      Files.write(corpusDir.resolve("seed-" + i), corpus.get(i));
    }
    Path log = scratch.resolve("jazzer.log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-ea",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + target.getName(),
                "--instrumentation_includes=" + instrumented,
                "--custom_hook_includes=" + instrumented,
                "-seed=1",
                "-runs=" + runs * TIMES,
                corpusDir.toString())
            .directory(scratch.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(jazzer.waitFor(2L * TIMES, TimeUnit.MINUTES)).as("Jazzer ends").isTrue();
    } finally {
      jazzer.destroyForcibly();
    }
    String report = new String(Files.readAllBytes(log), UTF_8);
    assertThat(jazzer.exitValue()).as(report).isZero();
    assertThat(report).contains("Done " + runs * TIMES + " runs");
  }
}
