package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Arrivals;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Metrics;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.Direction;

/** The real daemon never takes the network down with it. */
@Isolated
class FailOpenIT {
  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final Duration PROMISED_GAP = Duration.ofMillis(300);
  private static final String OPEN_LINK = "link.rate = 1gbit\n";

  @Test
  void aBridgeCarriesOnThroughAReplugAFreezeAndAKill() {
    try (Testbed bed = Testbed.bridged()) {
      Daemon weir =
          start(bed, "sessions = [{ name = queued, ip = \"100.64.0.2\", max = 200kbit }]");
      assertThat(weir.log()).contains("both ports are in the bridge br0", "type packet");

      Namespace.Outcome second = bed.weir("run", "-c", bed.configurationFile().toString());
      assertThat(second.status()).isEqualTo(1);
      assertThat(second.errors()).contains("another Weir is running on lan port lan0");

      replugTheLan(bed, weir);

      assertAFreezeIsBrief(bed, weir);
      assertAKillIsBrief(bed, weir, "a bridge");
    }
  }

  @Test
  void workersCarryTcpAtItsCapAndFailOpenAsOneThreadDoes() {
    try (Testbed bed = Testbed.bridged()) {
      Daemon weir =
          start(
              bed,
              """
              link.workers = 2
              sessions = [
                { name = capped, ip = "100.64.0.1", max = 100mbit }
                { name = queued, ip = "100.64.0.2", max = 200kbit }
              ]
              """);
      assertThat(bed.middle().run("sh", "-c", "cat /proc/%d/task/*/comm".formatted(weir.pid())))
          .contains("weir-down-1", "weir-up-1");

      OffloadedTcpIT.assertIperfFillsTheCap("two workers", bed);
      replugTheLan(bed, weir);
      assertAFreezeIsBrief(bed, weir);
      assertAKillIsBrief(bed, weir, "a bridge with workers");
    }
  }

  @Test
  void aBridgeCarriesOnWhenADaemonOnXdpIsKilled() {
    try (Testbed bed = Testbed.bridged()) {
      Daemon weir = start(bed, "link { lan = \"xdp:lan0\", wan = \"xdp:wan0\" }");
      assertThat(weir.log()).contains("type xdp-copy");
      assertAKillIsBrief(bed, weir, "a bridge with XDP");
    }
  }

  @Test
  void aRouterCapsEachHostBehindNatAndCarriesOnWhenTheDaemonIsKilled() {
    try (Testbed bed = Testbed.routed()) {
      bed.middle()
          .run(
              "nft",
              """
              add table ip nat
              add chain ip nat out { type nat hook postrouting priority srcnat; }
              add rule ip nat out oifname wan0 counter masquerade
              """);
      Daemon weir =
          bed.start(
              OPEN_LINK
                  + "sessions = [{ name = all, ip = [\"100.64.0.0/10\"], per-host.max = 100mbit }]");
      OffloadedTcpIT.assertIperfFillsTheCap("NAT", bed);
      assertThat(bed.middle().run("nft", "list", "ruleset")).containsPattern("packets [1-9]");

      assertAKillIsBrief(bed, weir, "a router");
    }
  }

  private static Daemon start(Testbed bed, String policy) {
    return bed.start(OPEN_LINK + policy);
  }

  /** One flow has a backlog in Weir, and the other only fills the ring. */
  private static void assertAFreezeIsBrief(Testbed bed, Daemon weir) {
    Flow flow = bed.traffic().udp(UP, customer(1), 1_000_000, 125);
    Flow queued = bed.traffic().udp(UP, customer(2), 1_000_000, 125);
    awaitMore(bed, flow);
    long freezeNanos = Wait.epochNanos();

    weir.signal("STOP");
    awaitMore(bed, flow);
    awaitMore(bed, flow);
    weir.signal("CONT");
    weir.awaitLog("the up direction stalled for");
    Wait.until("/readyz", PATIENCE, weir::isReady);
    awaitMore(bed, flow);

    Arrivals arrivals = bed.capture().of(flow).between(freezeNanos - 50_000_000, Long.MAX_VALUE);
    System.out.printf("a freeze on a bridge: %d ms%n", arrivals.longestGap().toMillis());
    assertThat(arrivals.longestGap()).isLessThan(PROMISED_GAP);
    assertThat(arrivals.isInOrder()).as("nothing stale came from the ring").isTrue();
    assertThat(bed.capture().of(queued).isInOrder()).as("nor from a queue").isTrue();
    Metrics metrics = weir.metrics();
    assertThat(metrics.sum("weir_bypasses_total")).isEqualTo(1);
    assertThat(metrics.sum("weir_link_dropped_packets_total", "reason=stalled")).isPositive();
    assertThat(metrics.account(UP).isBalanced()).isTrue();
    bed.traffic().stopAll();
  }

  private static void replugTheLan(Testbed bed, Daemon weir) {
    bed.middle().run("ip", "link", "del", "lan0");
    Wait.until("/readyz to fail", PATIENCE, () -> weir.get("/readyz").status() == 503);
    assertThat(weir.get("/healthz").status()).isEqualTo(200);
    weir.awaitLog("lan port lan0 is gone");

    bed.middle().wiring().addVeth("lan0", "eth0", bed.lan().id());
    bed.middle().run("ip", "link", "set", "lan0", "master", "br0", "up");
    bed.lan().wiring().setUp("eth0");
    Wait.until("/readyz", Duration.ofSeconds(2), weir::isReady);
    bed.lan().wiring().addAddress("eth0", Network.LAN_HOST, 8);
  }

  private static void assertAKillIsBrief(Testbed bed, Daemon weir, String place) {
    List<Flow> flows =
        List.of(
            bed.traffic().udp(UP, customer(1), 1_000_000, 125),
            bed.traffic().udp(DOWN, customer(1), 1_000_000, 125));
    for (Direction direction : Direction.values()) {
      long before = weir.metrics().account(direction).sent();
      Wait.until(
          "frames through Weir",
          PATIENCE,
          () -> weir.metrics().account(direction).sent() > before + 100);
    }

    long killNanos = Wait.epochNanos();
    weir.signal("KILL");
    weir.awaitExit();

    for (Flow flow : flows) {
      awaitMore(bed, flow);
      Arrivals arrivals = bed.capture().of(flow).between(killNanos - 50_000_000, Long.MAX_VALUE);
      System.out.printf("kill -9 on %s: %d ms%n", place, arrivals.longestGap().toMillis());
      assertThat(arrivals.between(0, killNanos).count()).isPositive();
      assertThat(arrivals.longestGap()).isLessThan(PROMISED_GAP);
      assertThat(arrivals.isInOrder()).as("no frame came twice").isTrue();
    }
    assertThat(bed.middle().run("ip", "link")).doesNotContain("weir", "xdp");
  }

  private static void awaitMore(Testbed bed, Flow flow) {
    int before = bed.capture().of(flow).count();
    Wait.until("more frames", PATIENCE, () -> bed.capture().of(flow).count() > before + 100);
  }
}
