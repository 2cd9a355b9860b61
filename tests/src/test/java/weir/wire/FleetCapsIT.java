package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Daemon;
import weir.lab.LabFleet;
import weir.lab.LabFleet.Download;
import weir.lab.Wait;

/**
 * One customer's cap across two daemons with a real etcd.
 *
 * <pre>
 *   lan ---- edge-1 ---- wan
 *              +-- etcd
 *   lan ---- edge-2 ---- wan
 * </pre>
 */
@Timeout(180)
@Isolated
class FleetCapsIT {
  private static final long CAP_BPS = 10_000_000;
  private static final long FLOOD_BPS = 15_000_000;
  private static final Duration SECOND = Duration.ofSeconds(1);

  /** How soon it happens is for the benchmark to say. */
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  @Test
  void aCapFollowsItsTrafficAndHoldsThroughACutAKillAndTheLossOfEtcd() {
    try (LabFleet fleet = new LabFleet(2, Daemon::quickToStart)) {
      Daemon first = fleet.start(0);
      Daemon second = fleet.start(1);
      fleet.publish("sessions = [{ name = flat, ip = \"100.64.0.1\", max = 10mbit }]");
      fleet.awaitPeers(0, 1);
      fleet.awaitPeers(1, 1);

      Download flood = fleet.udp(0, 1, FLOOD_BPS);
      awaitRate(fleet, flood, 0.96, 1.01);
      assertThat(fleet.weir(0, "explain", "100.64.0.1"))
          .contains("session flat: max 10 Mbit/s")
          .contains("flat: 9.95 Mbit/s of 10 Mbit/s down and 5 Mbit/s of 10 Mbit/s up");
      assertThat(post(fleet, "a-wrong-token")).isEqualTo("401");
      assertThat(post(fleet, fleet.token())).isEqualTo("400");

      fleet.network().isolate(fleet.network().shaper(0));
      Download other = fleet.udp(1, 1, FLOOD_BPS);
      awaitRate(fleet, other, 0.48, 0.51);
      awaitRate(fleet, flood, 0.48, 0.51);
      assertThat(second.metrics().sum("weir_fleet_peer_up", "peer=edge-1")).isZero();
      assertThat(second.metrics().sum("weir_fleet_refused_reports_total")).isPositive();
      assertThat(second.status().required("warnings").toString())
          .contains("no contact with the peer edge-1", "an even part of each cap is left to it");

      fleet.etcd().kill(0);
      fleet.network().heal();
      flood.flow().stop();
      other.flow().stop();
      Download download = fleet.tcp(1, 1);
      awaitRate(fleet, download, 0.96, 1.01);

      second.signal("KILL");
      awaitRate(fleet, fleet.udp(0, 1, FLOOD_BPS), 0.96, 1.01);
      assertThat(first.metrics().sum("weir_fleet_nodes")).isOne();
      assertThat(first.metrics().sum("weir_fleet_etcd_up")).isZero();

      assertThat(8.0 * fleet.arrivals(List.of(1)).mostBytesIn(SECOND) / CAP_BPS).isLessThan(1.05);
    }
  }

  private static void awaitRate(LabFleet fleet, Download download, double least, double most) {
    Duration window = SECOND.dividedBy(2);
    Wait.until(
        least + " of the cap through " + LabFleet.name(download.edge()),
        PATIENCE,
        () -> {
          Wait.sleep(Duration.ofMillis(100));
          long nowNanos = Wait.epochNanos();
          double bps = fleet.arrivals(download).meanBps(nowNanos - window.toNanos(), nowNanos);
          return bps >= least * CAP_BPS && bps <= most * CAP_BPS;
        });
  }

  /** Sends the second node something that is no report, and returns the status. */
  private static String post(LabFleet fleet, String token) {
    return fleet
        .network()
        .shaper(1)
        .run(
            "curl",
            "--silent",
            "--noproxy",
            "*",
            "--output",
            "/dev/null",
            "--write-out",
            "%{http_code}",
            "--header",
            "Authorization: Bearer " + token,
            "--data",
            "nonsense",
            "http://127.0.0.1:9847/fleet/v1/report");
  }
}
