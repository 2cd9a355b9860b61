package weir.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Wait;

@Timeout(120)
@Isolated
class DemoIT {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Pattern ROW = Pattern.compile("(?:TCP|UDP) [#| ]+([\\d.]+) +([\\d.]+)");

  @TempDir Path temporaryFiles;

  @Test
  void measuredRatesFollowThePromisedOnes() throws IOException {
    try (Namespace machine = new Namespace()) {
      Process demo = machine.start(demo());
      String output = new String(demo.getInputStream().readAllBytes(), UTF_8);
      System.out.println(output);
      assertThat(Wait.exit(demo, PATIENCE)).isZero();
      assertThat(output).as("plain text").matches("[ -~\n]+");

      List<MatchResult> rows = ROW.matcher(output).results().toList();
      assertThat(rows)
          .map(row -> Double.valueOf(row.group(2)))
          .containsExactly(
              50.0, 12.5, 37.5, 11.25, 33.75, 5.0, 6.25, 18.75, 5.0, 20.0, 25.0, 5.0, 20.0);
      // A scene cannot be measured again after a stall, so precision is left to the other tests.
      assertThat(rows)
          .allSatisfy(
              row ->
                  assertThat(Double.valueOf(row.group(1)))
                      .isCloseTo(Double.valueOf(row.group(2)), withinPercentage(15)));
      assertThat(temporaryFiles).isEmptyDirectory();
    }
  }

  @Test
  void runsWithoutPrivilegesAndLeavesNothingWhenKilled() throws IOException {
    try (Namespace machine = new Namespace()) {
      ProcessBuilder command = demo();
      command
          .command()
          .addAll(0, List.of("setpriv", "--bounding-set=-sys_admin,-net_admin,-net_raw"));
      Process demo = machine.start(command);
      BufferedReader output = demo.inputReader(UTF_8);
      assertThat(output.lines().anyMatch(ROW.asPredicate())).as("the first scene").isTrue();
      List<ProcessHandle> descendants = demo.descendants().toList();
      assertThat(descendants).as("the demo in its user namespace, and the daemon").hasSize(2);

      demo.destroyForcibly();
      // A process that has ended, and that nobody has reaped yet, has no command.
      Wait.until(
          "its processes to end",
          PATIENCE,
          () -> descendants.stream().allMatch(process -> process.info().command().isEmpty()));
      assertThat(temporaryFiles).isEmptyDirectory();
    }
  }

  private ProcessBuilder demo() {
    ProcessBuilder command =
        new ProcessBuilder(Daemon.launcher(), "demo").redirectErrorStream(true);
    command.environment().put("WEIR_JAVA_OPTS", "-Djava.io.tmpdir=" + temporaryFiles);
    return command;
  }
}
