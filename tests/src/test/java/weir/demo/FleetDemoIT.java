package weir.demo;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Wait;

/** It runs beside other tests, so it asks for no least rate. {@code FleetCapsIT} does. */
@Timeout(180)
class FleetDemoIT {
  @Test
  void everySceneIsPlayedWithinTheCap() throws IOException {
    try (Namespace machine = new Namespace()) {
      var command = new ProcessBuilder(Daemon.launcher(), "demo", "--fleet", "--json");
      Process demo = machine.start(Daemon.quickToStart(command));
      JsonNode report = new ObjectMapper().readTree(demo.getInputStream());
      assertThat(Wait.exit(demo, Duration.ofSeconds(30))).isZero();

      assertThat(report.findParents("measured_bps"))
          .filteredOn(row -> row.required("name").asText().equals("flat-7"))
          .map(row -> row.required("measured_bps").asLong())
          .hasSize(4)
          .allSatisfy(bps -> assertThat(bps).isBetween(1L, 21_000_000L));
    }
  }

  @Test
  void withoutEtcdItSaysHowToGetIt() {
    try (Namespace machine = new Namespace()) {
      Namespace.Outcome outcome =
          machine.attempt(
              "env", "WEIR_JAVA_OPTS=-Dweir.etcd=absent", Daemon.launcher(), "demo", "--fleet");
      assertThat(outcome.status()).isOne();
      assertThat(outcome.errors()).contains("apt install etcd-server");
    }
  }
}
