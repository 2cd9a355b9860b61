package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.port.EdgeNetwork.TRANSFER_BYTES;
import static weir.port.EdgeNetwork.exchange;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.policy.Direction;
import weir.policy.Link.Mode;
import weir.port.EdgeNetwork.Cable;
import weir.port.EdgeNetwork.Family;

/** The real daemon on an {@link EdgeNetwork}, on hosts that lack tcx or TAP devices. */
class EdgeDaemonIT {
  private static final String ROUTER =
      """
      link { mode = router, lan = [lan0, "lan*"], wan = wan0, rate = 1gbit }
      sessions = [{ name = staff, ip = ["10.1.0.1", "fd01::1"], max = 20mbit }]
      """;
  private static final String UPLINK = "link { mode = uplink, wan = wan0, rate = 20mbit }";

  /** There and back at 20 Mbit/s, less a burst each way. */
  private static final long LEAST_TRANSFER_NANOS = 2 * (TRANSFER_BYTES - 70_000) * 400L;

  private final Network network = Network.wired();
  private final Scratch scratch = network.own(new Scratch());
  private final EdgeNetwork edge = new EdgeNetwork(network, Cable.VETH);

  @AfterEach
  void close() {
    network.close();
  }

  @Test
  void whatAKilledDaemonLeavesIsHarmlessAndTheNextOneClearsIt() {
    edge.router.run("tc", "qdisc", "add", "dev", "lan1", "clsact");
    edge.router.run(
        "tc filter add dev lan1 ingress prio 1 protocol arp u32 match u32 0 0".split(" ", -1));
    String before = edge.routesAndRules() + filters();

    Daemon router = start(ROUTER);
    assertCapped();
    for (Direction direction : Direction.values()) {
      String way = "direction=" + direction.key();
      assertThat(router.metrics().sum("weir_session_sent_bytes_total", "session=staff", way))
          .isGreaterThan(4.0 * TRANSFER_BYTES);
    }
    kill(router);
    assertThat(filters()).contains("weir_note", "weir_up", "weir_down");

    Daemon uplink = start(UPLINK);
    assertThat(uplink.log()).contains("removed 6 tc filter(s)");
    assertThat(filters()).doesNotContain("weir_note");
    assertCapped();
    edge.router.run("tc", "qdisc", "del", "dev", "wan0", "clsact");
    PortTestbed.await("the filters to be put back", () -> filters().contains("weir_up"));
    PortTestbed.await("both", () -> filters().contains("weir_down"));
    assertCapped();

    assertThat(uplink.stop()).isZero();
    assertThat(edge.routesAndRules() + filters()).isEqualTo(before);
  }

  /** As in a container that was given no device. */
  @Test
  void withoutDevNetTunAnUplinkIsShapedAndSurvivesAKill() {
    String before = edge.routesAndRules();
    ProcessBuilder command = Daemon.quickToStart(command(UPLINK));
    String hide = "mount -t tmpfs none /dev/net && exec \"$@\"";
    command.command().addAll(0, List.of("unshare", "--mount", "sh", "-c", hide, "sh"));
    Daemon daemon = new Daemon(edge.router, command).awaitReady();

    assertCapped();
    assertThat(edge.routesAndRules()).isEqualTo(before);
    kill(daemon);
    assertThat(edge.router.run("ip", "link")).contains("weir-up0p");

    edge.router.call(() -> Ports.open(PortTestbed.link(Mode.UPLINK, "wan0"), 1)).close();
    assertThat(edge.router.run("ip", "link")).doesNotContain("weir");
  }

  private Daemon start(String link) {
    ProcessBuilder command = Daemon.quickToStart(command(link), "-Dweir.hooks=clsact");
    return new Daemon(edge.router, command).awaitReady();
  }

  private ProcessBuilder command(String link) {
    return Daemon.command(scratch.write("weir.conf", Daemon.privateFiles(scratch) + "\n" + link));
  }

  /** Not even the first frame afterwards is lost. */
  private void kill(Daemon daemon) {
    daemon.signal("KILL");
    daemon.awaitExit();
    for (Family family : Family.values()) {
      assertThat(PortTestbed.pings(edge.staff, family.server())).isTrue();
      exchange(edge.server, family.routerOnWan(), 8_080, edge.staff, 80);
    }
  }

  private void assertCapped() {
    for (Family family : Family.values()) {
      assertSlow(() -> exchange(edge.staff, family.server(), 5_001, edge.server, 5_001));
      assertSlow(() -> exchange(edge.server, family.routerOnWan(), 8_080, edge.staff, 80));
    }
  }

  private static void assertSlow(Runnable transfer) {
    long startNanos = System.nanoTime();
    transfer.run();
    assertThat(System.nanoTime() - startNanos).isGreaterThan(LEAST_TRANSFER_NANOS);
  }

  private String filters() {
    return edge.router.run(
        "sh",
        "-c",
        "tc qdisc; for d in lan0 lan1 wan0; do tc filter show dev $d ingress;"
            + " tc filter show dev $d egress; done");
  }
}
