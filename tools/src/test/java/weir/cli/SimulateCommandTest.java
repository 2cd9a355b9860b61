package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.cli.Invocation.weir;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimulateCommandTest {
  private static final String CONFIG =
      """
      link { lan = lan0, wan = wan0, rate { down = 20mbit, up = 2mbit } }
      sessions = [{ name = "a\\u001b[2J", weight = 3 }, { name = b }]
      """;

  @TempDir Path folder;

  @Test
  void withNoWorkloadEverySessionIsGreedy() throws IOException {
    Invocation run = simulate("-c", config(), "--scheduler", "dual-rate,a-peq", "--json");
    assertThat(run.status()).isZero();
    JsonNode report = new ObjectMapper().readTree(run.out());
    assertThat(report.findValuesAsText("scheduler")).containsExactly("dual-rate", "a-peq");
    assertThat(report.at("/runs/0/sessions/0/rate_bps").asLong())
        .isCloseTo(15_000_000, withinPercentage(0.1));
    assertThat(report.at("/runs/1/sessions/0/rate_bps").asLong())
        .isCloseTo(10_000_000, withinPercentage(0.1));
    assertThat(report.at("/runs/0/sessions/1/delay/p99_seconds").asDouble()).isBetween(1e-3, 5e-3);
  }

  @Test
  void anHourHasItsSchedulesRates() throws IOException {
    String evening = "link.schedule { days = sat, from = \"18:00\", to = \"23:00\", rate = 8mbit }";
    String file = Files.writeString(folder.resolve("hours.conf"), CONFIG + evening).toString();
    assertThat(simulate("-c", file, "--duration", "1s", "--at", "sat 19:30").out())
        .contains("8 Mbit/s down", "The rates are those of Sat");
    assertThat(simulate("-c", file, "--duration", "1s", "--at", "sun 19:30").out())
        .contains("20 Mbit/s down");
  }

  @Test
  void theTableKeepsANameFromTheTerminal() throws IOException {
    Invocation run = simulate("-c", config(), "--direction", "up", "--duration", "5s");
    assertThat(run.status()).isZero();
    assertThat(run.out()).contains("2 Mbit/s up for 5 s", "a\\u001b[2J").doesNotContain("\u001b");
  }

  @Test
  void aScenarioPrintsThePapersFigureBesideTheSimulatedOne() {
    Invocation run = simulate("--scenario", "dual-rate-shaped", "--scheduler", "single-rate");
    assertThat(run.status()).isZero();
    assertThat(run.out()).containsPattern("rate of s1, 1 to 5 s +1.6 Mbit/s +1.6 Mbit/s");
  }

  @Test
  void theListNamesScenariosAndSchedulers() {
    Invocation run = simulate("--list");
    assertThat(run.status()).isZero();
    assertThat(run.out()).contains("mk-wfq-loose", "wf2q+", "wf2q-m-paper");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --scheduler wf2q-n               | did you mean
          --scenario a-peq-both            | leave out --config
          --workload w.conf --capture c.pcap | not both
          --capture missing.pcap           | missing.pcap: no such file
          --duration 0s                    | is not a time from 1 ms
          --html missing/report.html       | a folder that exists
          """)
  void badArgumentsAreRefusedBeforeAnyRun(String arguments, String cause) throws IOException {
    Invocation run = simulate(("-c " + config() + " " + arguments).split(" "));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(cause);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void progressShowsOnlyOnceAJobHasProvedSlow() {
    var err = new StringWriter();
    var progress = new Progress(new PrintWriter(err), 0);
    for (int second = 0; second < 8; second++) {
      progress.show("wfq", second / 8.0, second * 1_000_000_000L);
    }
    assertThat(err.toString()).isEqualTo("25 % done, now wfq\n87 % done, now wfq\n");
  }

  private String config() throws IOException {
    return Files.writeString(folder.resolve("weir.conf"), CONFIG).toString();
  }

  private static Invocation simulate(String... arguments) {
    return weir(Stream.concat(Stream.of("simulate"), Stream.of(arguments)).toArray(String[]::new));
  }
}
