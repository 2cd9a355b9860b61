package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.port.FramesIT.udp;
import static weir.port.PortTestbed.pings;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.Frames;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.port.PortTestbed.PortSetup;

/** Where the kernel forwards too, Weir takes what crosses the link and nothing else. */
class SharingIT {
  private static final long BRIDGE_MAC = 0x02_00_00_00_00_bbL;
  private static final long THIRD_MAC = 0x02_00_00_00_00_33L;
  private static final byte[] CROSSING = udp().length(100).bytes();

  @ParameterizedTest
  @EnumSource(names = {"BRIDGE", "XDP_BRIDGE"})
  void theBridgeKeepsItsOwnAddress(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      bed.run("ip link set br0 address 02:00:00:00:00:bb");
      bed.run("ip address add 10.3.0.1/8 dev br0");
      PortTestbed.await("the bridge's answer", () -> pings(bed.network.lan(), "10.3.0.1"));
      assertThat(pings(bed.network.wan(), "10.3.0.1")).isTrue();
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      byte[] forTheBridge = udp().macs(0x02_00_00_00_00_01L, BRIDGE_MAC).length(100).bytes();
      lan.send(forTheBridge);
      lan.send(CROSSING);

      assertThat(wan.await(1)).containsExactly(CROSSING);
      assertThat(bed.ports.health().failsOpen()).isTrue();
    }
  }

  @Test
  void whatTheBridgeWouldNotForwardStaysOnItsSide() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      bed.run("ip link add third master br0 up type veth");
      bed.run("bridge fdb add 02:00:00:00:00:33 dev third master static");
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      lan.send(udp().macs(0x02_00_00_00_00_01L, THIRD_MAC).length(100).bytes());
      lan.send(Frames.ethernet(0x01_80_c2_00_00_0eL, 0x88cc));
      bed.run("bridge link set dev wan0 state 0"); // As spanning tree blocks a port.
      lan.send(udp().length(99).bytes());
      bed.run("bridge link set dev wan0 state 3");
      lan.send(CROSSING);

      assertThat(wan.await(1)).containsExactly(CROSSING);
      assertThat(bed.up.received()).isEqualTo(1);
    }
  }

  @Test
  void everyFrameCrossesOnceWhileWeirAndTheBridgeTakeTurns() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());
      var turns =
          bed.middle.submit(
              Executors.callable(
                  () -> {
                    for (int i = 0; i < 3; i++) {
                      bed.ports.letGo();
                      Wait.sleep(Duration.ofMillis(20));
                      bed.ports.takeOver();
                      Wait.sleep(Duration.ofMillis(20));
                    }
                  }));

      int count = 0;
      for (; !turns.isDone(); count++) {
        lan.send(udp().id(count).length(100).bytes());
        wan.heard();
        Wait.sleep(Duration.ofMillis(1));
      }

      assertThat(wan.await(count)).hasSize(count).doesNotHaveDuplicates();
      assertThat(bed.up.received()).isBetween(1L, count - 1L);
    }
  }

  @Test
  void aDeletedDivertDeviceIsReplaced() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      Probe lan = bed.probe(bed.network.lan());

      bed.run("ip link del weir-up0");

      PortTestbed.await(
          "a frame through Weir",
          () -> {
            lan.send(CROSSING);
            return bed.up.sent() > 0;
          });
    }
  }

  @Test
  void aRouterKeepsItsRoutesAndItsOwnTraffic() {
    try (PortTestbed bed = new PortTestbed(Network.routed())) {
      Namespace lan = bed.network.lan();
      bed.middle.sysctl("net.ipv6.conf.all.disable_ipv6", "0");
      bed.middle.sysctl("net.ipv6.conf.default.disable_ipv6", "0");
      lan.sysctl("net.ipv6.conf.eth0.disable_ipv6", "0");
      bed.run("ip address add 2001:db8::1/64 dev lan0 nodad");
      bed.run(lan, "ip address add 2001:db8::2/64 dev eth0 nodad");
      bed.middle.run(
          "nft",
          "add table ip t; add chain ip t c { type filter hook prerouting priority 0; }; add rule ip t c meta mark != 0 drop");

      bed.startRouter();
      assertThat(bed.run("ip route show table all") + bed.run("ip -6 route show table all"))
          .doesNotContain("weir");
      for (String own : List.of("10.1.0.254", "10.2.0.254", "2001:db8::1")) {
        PortTestbed.await("an answer from " + own, () -> pings(lan, own));
      }
      assertThat(pings(bed.middle, "10.1.0.1")).isTrue();
      assertThat(bed.up.received() + bed.down.received()).isZero();

      assertThat(pings(lan, "10.2.0.1")).isTrue();
      assertThat(List.of(bed.up.received(), bed.down.received())).containsOnly(1L);

      bed.run("ip address add 10.9.9.9/32 dev lo");
      PortTestbed.await(
          "a new address to go unshaped",
          () -> {
            long before = bed.up.received();
            return pings(lan, "10.9.9.9") && bed.up.received() == before;
          });

      bed.ports.close();
      assertThat(bed.run("ip link")).doesNotContain("weir");
      assertThat(pings(lan, "10.2.0.1")).isTrue();
    }
  }
}
