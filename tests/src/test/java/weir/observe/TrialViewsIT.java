package weir.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.wire.Testbed;

/** An operator tries a policy on live traffic, and is told what it would do and what is wrong. */
class TrialViewsIT {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final String POLICY =
      """
      link { rate = 10mbit, observe = true }
      sessions = [{ name = over, ip = "100.64.0.1", max = 1mbit }, { name = under, ip = "100.64.0.2" }]
      """;

  @Test
  void observingShowsWhoIsOverACapAndAReloadEndsItWithNoLoss() {
    try (Testbed bed = Testbed.wired()) {
      Daemon weir = bed.start(POLICY);
      Flow over = bed.traffic().udp(DOWN, customer(1), 3_000_000, 1_000);
      UdpFlow under = bed.traffic().udp(DOWN, customer(2), 500_000, 500);
      bed.traffic().udp(DOWN, customer(3), 500_000, 500);

      Wait.until(
          "unnamed traffic", PATIENCE, () -> weir.status().at("/down/unnamed_bps").asLong() > 0);
      assertThat(weir.status().path("observing").asBoolean()).isTrue();
      assertThat(weir.body("/api/v1/member?name=over")).contains("\"limited_by\":\"over_cap\"");
      assertThat(weir.body("/api/v1/member?name=under"))
          .doesNotContain("\"limited_by\":\"over_cap\"");
      assertThat(weir.metrics().account(DOWN).dropped()).isZero();
      assertThat(weir.metrics().sum("weir_session_over_cap_bytes_total", "session=over"))
          .isPositive();
      assertThat(weir.status().path("warnings")).isEmpty();

      bed.configure(POLICY + "link.observe = false");
      weir.reload();
      Wait.until(
          "the cap",
          PATIENCE,
          () -> weir.body("/api/v1/member?name=over").contains("\"limited_by\":\"cap\""));
      over.stop();
      under.stop();

      Wait.until(
          "every frame", PATIENCE, () -> bed.capture().of(under).count() == under.sentFrames());
      assertThat(bed.capture().of(under).isInOrder()).isTrue();
    }
  }

  @Test
  void swappedPortsAreToldOfInTheLogAndStatus() {
    try (Testbed bed = Testbed.wired()) {
      Daemon weir = bed.start(POLICY + "link { lan = wan0, wan = lan0 }");
      bed.traffic().udp(DOWN, customer(1), 2_000_000, 500);

      weir.awaitLog("link.lan and link.wan swapped?");
      assertThat(weir.status().path("warnings").findValuesAsText("kind"))
          .containsExactly("swapped_ports");
    }
  }
}
