package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.port.FramesIT.udp;
import static weir.port.PortTestbed.link;
import static weir.port.PortTestbed.pings;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.ForeignHooks;
import weir.linux.Hook;
import weir.linux.Hooks;
import weir.linux.Lease;
import weir.linux.OwnAddresses;
import weir.linux.Tap;
import weir.policy.Link.Mode;
import weir.port.PortHealth.Outage;
import weir.port.PortTestbed.PortSetup;

/** Weir never overrules a bridge, whether it stands in one or routes for one. */
class BridgeIT {
  private static final byte[] FORBIDDEN = udp().length(99).bytes();
  private static final byte[] CROSSING = udp().length(100).bytes();

  @Test
  void portsThatLeaveTheBridgeAreNotReconnected() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      bed.run("ip link set lan0 nomaster");
      bed.run("ip link set wan0 nomaster");
      assertWaitsForTheBridge(bed);
    }
  }

  @Test
  void norAreTheyByARestart() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE)) {
      bed.run("ip link set lan0 nomaster");
      bed.open(link(Mode.WIRE, "wan0", "lan0"), 1);
      assertWaitsForTheBridge(bed);
    }
  }

  @Test
  void bridgeModeForwardsNothingBeforeThereIsABridge() {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      bed.open(link(Mode.BRIDGE, "wan0", "lan0"), 1);
      bed.run("ip link add br0 up type bridge");
      assertWaitsForTheBridge(bed);
    }
  }

  @Test
  void aProgramThatWasOnThePortFirstDoesNotEndShaping() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE)) {
      Devices devices = bed.network.own(bed.middle.call(Devices::new));
      bed.network.own(
          bed.middle.call(() -> ForeignHooks.passAtEgress(devices.find("wan0").orElseThrow())));
      bed.start(PortSetup.BRIDGE);
      Probe wan = bed.probe(bed.network.wan());

      bed.probe(bed.network.lan()).send(CROSSING);

      assertThat(wan.await(1)).containsExactly(CROSSING);
      assertThat(bed.up.received()).isEqualTo(1);
    }
  }

  @Test
  void theHooksOfTheFirstReleaseStillDivertForAsLongAsTheirLeaseRuns() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE)) {
      Network network = bed.network;
      Devices devices = network.own(bed.middle.call(Devices::new));
      Lease lease = network.own(new Lease());
      String name = network.own(bed.middle.call(() -> Tap.unplugged("divert%d"))).name();
      Device divert = devices.find(name).orElseThrow();
      Device from = devices.find("lan0").orElseThrow();
      Device to = devices.find("wan0").orElseThrow();
      devices.setUp(divert, 1_500, 0);
      network.own(bed.middle.call(network.own(Hooks.bufferStop(divert))::attach));
      network.own(bed.middle.call(network.own(Hooks.bridged(from, to, divert, lease))::attach));
      network.own(Hooks.routedUp(from, divert, network.own(new OwnAddresses()), lease));
      Stream.of(
              Hooks.routedDown(from, divert, lease),
              Hooks.returnTo(from, divert),
              Hooks.unmark(from))
          .forEach(Hook::close);
      Probe lan = bed.probe(network.lan());
      Probe wan = bed.probe(network.wan());

      lease.renewUntil(Long.MAX_VALUE);
      lan.send(FORBIDDEN);
      lease.renewUntil(0);
      lan.send(CROSSING);

      assertThat(wan.await(1)).containsExactly(CROSSING);
    }
  }

  /** As on a Kubernetes node, whose Services are DNAT rules. */
  @ParameterizedTest
  @NullSource
  @ValueSource(strings = Network.WAN_PORT)
  void aBridgedLanIsShapedThroughDnatUnderBrNetfilter(String wan) {
    try (PortTestbed bed = routerOnABridge(wan)) {
      assertThat(bed.middle.sysctl("net.bridge.bridge-nf-call-iptables", "1")).isTrue();
      bed.middle.run(
          "nft",
          """
          add table ip nat
          add chain ip nat in { type nat hook prerouting priority dstnat; }
          add rule ip nat in ip daddr 10.96.0.1 dnat to 10.2.0.1
          """);

      String answer = bed.run(bed.network.lan(), "ping -c 1 -W 1 10.96.0.1");

      assertThat(answer).contains("bytes from 10.96.0.1");
      assertThat(List.of(bed.up.received(), bed.down.received())).containsOnly(1L);
    }
  }

  @Test
  void aPromiscuousBridgesLocalTrafficIsLeftAloneAndALaterPortIsShaped() {
    try (PortTestbed bed = routerOnABridge(null)) {
      bed.run("ip link set br0 promisc on");
      Namespace neighbour = bed.network.own(new Namespace());
      neighbour.sysctl("net.ipv6.conf.default.disable_ipv6", "1");
      bed.run("ip link add lan1 master br0 up type veth peer eth0 netns " + neighbour.id());
      bed.run(neighbour, "ip address add 10.1.0.2/16 dev eth0");
      bed.run(neighbour, "ip link set eth0 up");
      bed.run(neighbour, "ip route add default via 10.1.0.254");
      PortTestbed.await("an upload", () -> pings(neighbour, "10.2.0.1") && bed.up.received() > 0);
      long before = bed.up.received() + bed.down.received();

      assertThat(pings(neighbour, "10.1.0.1")).isTrue();

      assertThat(bed.up.received() + bed.down.received()).isEqualTo(before);
    }
  }

  private static PortTestbed routerOnABridge(String wan) {
    PortTestbed bed = new PortTestbed(Network.routed());
    bed.run("ip address flush dev lan0");
    bed.run("ip link add br0 address 02:00:00:00:00:bb up type bridge");
    bed.run("ip link set lan0 master br0");
    bed.run("ip address add 10.1.0.254/16 dev br0");
    return bed.start(link(Mode.ROUTER, wan, "br0"), 1);
  }

  private static void assertWaitsForTheBridge(PortTestbed bed) {
    PortTestbed.await("Weir to notice", () -> bed.ports.health().outage() == Outage.NO_BRIDGE);
    Probe lan = bed.probe(bed.network.lan());
    Probe wan = bed.probe(bed.network.wan());
    lan.send(FORBIDDEN);
    assertThat(bed.ports.isReady()).isFalse();

    bed.run("ip link set lan0 master br0");
    bed.run("ip link set wan0 master br0");
    PortTestbed.await("the ports", bed.ports::isReady);
    PortTestbed.await(
        "a frame through Weir",
        () -> {
          lan.send(CROSSING);
          return bed.up.sent() > 0;
        });
    assertThat(wan.await(1)).containsOnly(CROSSING);
  }
}
