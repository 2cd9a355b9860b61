package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.port.EdgeNetwork.exchange;
import static weir.port.PortTestbed.link;
import static weir.port.PortTestbed.pings;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.lab.Network;
import weir.policy.BadInputException;
import weir.policy.Link;
import weir.policy.Link.Mode;
import weir.port.EdgeNetwork.Cable;
import weir.port.EdgeNetwork.Family;
import weir.port.PortState.Status;

/** Which frames of an {@link EdgeNetwork} reach the shaper, and whose they seem to be there. */
class EdgeRouterIT {
  private static final int TCP = 6;
  private static final int SERVICE = 5_001;

  private final PortTestbed bed = new PortTestbed(Network.wired());
  private final List<Seen> uploads = new CopyOnWriteArrayList<>();
  private final List<Seen> downloads = new CopyOnWriteArrayList<>();
  private EdgeNetwork edge;

  /** The customer's end of a TCP segment. */
  private record Seen(InetAddress address, int port, long mac, int payloadBytes) {}

  @AfterEach
  void close() {
    bed.close();
  }

  @ParameterizedTest
  @EnumSource
  void withWanNamedWhatCrossesItIsTakenOnceByItsAddressFromBeforeNat(Cable cable) {
    String before = start(cable, link(Mode.ROUTER, "wan0", "lan*"));
    long staffMac = cable == Cable.TUN ? 0 : macOfStaff();
    for (Family family : Family.values()) {
      assertBothWays(family.staff(), () -> fromStaff(family));
      assertThat(uploads).extracting(Seen::mac).containsOnly(staffMac);
      assertThat(downloads).extracting(Seen::mac).containsOnly(staffMac);
      assertBothWays(
          family.guest(),
          () -> exchange(edge.guest, family.server(), SERVICE, edge.server, SERVICE));
      assertBothWays(
          family.routerOnWan(),
          () -> exchange(edge.router, family.server(), SERVICE, edge.server, SERVICE));
      assertBothWays(
          family.routerOnWan(),
          () -> exchange(edge.server, family.routerOnWan(), SERVICE, edge.router, SERVICE));

      toForwardedPort(family); // Its very first frame counts as the router's.
      assertBothWays(family.staff(), () -> toForwardedPort(family));
      assertThat(uploads).extracting(Seen::port).containsOnly(80);

      assertUntouched(() -> exchange(edge.staff, family.guest(), SERVICE, edge.guest, SERVICE));
      assertUntouched(
          () -> exchange(edge.staff, family.routerOnWan(), SERVICE, edge.router, SERVICE));
      bed.run(edge.staff, "ping -c 1 -W 5 -s 4000 " + family.server());
    }
    assertThat(edge.routesAndRules()).isEqualTo(before);
  }

  @Test
  void checksumsAreRightWhenASuperFrameIsCutUpBetweenNatAndTheWan() {
    start(Cable.VETH, link(Mode.ROUTER, "wan0", "lan0"));
    bed.run("ethtool -K wan0 tx off");
    bed.up.splitsAll = true;
    for (Family family : Family.values()) {
      assertBothWays(family.staff(), () -> fromStaff(family));
      assertThat(uploads).anyMatch(seen -> seen.payloadBytes() > 1_500);
    }
  }

  @Test
  void whatLeavesByAnotherUplinkOrIsRefusedIsNotTaken() {
    start(Cable.VETH, link(Mode.ROUTER, "wan0", "lan0"));
    bed.middle.run(
        "nft",
        """
        add chain inet t mangle { type filter hook prerouting priority mangle; }
        add rule inet t mangle tcp dport 5001 meta mark set 7
        add rule inet t mangle tcp dport 5002 reject with tcp reset
        """);
    bed.run("ip rule add fwmark 7 table 7");
    bed.run("ip route add default via 10.3.0.1 table 7");
    bed.run(edge.guest, "ip address add 10.2.0.1/32 dev lo");

    assertUntouched(() -> exchange(edge.staff, "10.2.0.1", SERVICE, edge.guest, SERVICE));
    assertUntouched(
        () ->
            assertThatThrownBy(() -> exchange(edge.staff, "10.2.0.1", 5_002, edge.server, 5_002))
                .hasMessageContaining("refused"));
  }

  @ParameterizedTest
  @EnumSource
  void lansComeAndGoWithoutDisturbingTheOthers(Cable cable) {
    start(cable, link(Mode.ROUTER, null, "lan0", "lan1"));
    String divertDevices = bed.run("ip -o link show weir-up0");

    edge.unplug("lan1");
    PortTestbed.await("lan1 to be missed", () -> statusOf("lan1") == Status.MISSING);
    assertThat(bed.ports.isReady()).isTrue();
    assertBothWays("10.1.0.1", () -> fromStaff(Family.IPV4));

    edge.plug("lan1");
    PortTestbed.await("lan1 to be back", () -> statusOf("lan1") == Status.UP);
    for (Family family : Family.values()) {
      assertBothWays(
          family.guest(),
          () -> exchange(edge.guest, family.server(), SERVICE, edge.server, SERVICE));
      assertBothWays(family.staff(), () -> toForwardedPort(family));
    }
    assertThat(bed.run("ip -o link show weir-up0")).isEqualTo(divertDevices);
  }

  @ParameterizedTest
  @EnumSource
  void anUplinkTakesAllThatCrossesItByTheAddressesThere(Cable cable) {
    String before = start(cable, link(Mode.UPLINK, "wan0"));
    assertThat(edge.routesAndRules()).isEqualTo(before);
    replugTheWan();
    for (Family family : Family.values()) {
      assertBothWays(
          family.routerOnWan(),
          () -> exchange(edge.router, family.server(), SERVICE, edge.server, SERVICE));
      assertBothWays(family.routerOnWan(), () -> fromStaff(family));
      assertBothWays(family.routerOnWan(), () -> toForwardedPort(family));
    }
  }

  @Test
  void theLastOfManyLansIsShapedLikeTheFirst() {
    bed.middle.run("sh", "-c", "seq -f 'tuntap add lan1%g mode tun' 20 | ip -batch -");
    start(Cable.VETH, link(Mode.ROUTER, "wan0", "lan*"));
    assertThat(bed.ports.states()).hasSize(23);
    assertThat(bed.run("tc qdisc show dev lan1")).contains("clsact");

    assertBothWays(
        "10.3.0.1", () -> exchange(edge.guest, "10.2.0.1", SERVICE, edge.server, SERVICE));

    bed.ports.close();
    assertThat(bed.run("tc qdisc")).doesNotContain("clsact");
  }

  @Test
  void aWanThatIsMadeAgainIsShapedAgain() {
    start(Cable.TUN, link(Mode.ROUTER, "wan0", "lan0"));
    replugTheWan();
    assertBothWays("10.1.0.1", () -> fromStaff(Family.IPV4));
  }

  @Test
  void aSingleLanNeedsNoEthernetHeaderButAWireDoes() {
    start(Cable.TUN, link(Mode.ROUTER, null, "lan0"));
    assertBothWays("fd01::1", () -> fromStaff(Family.IPV6));

    assertRefused(link(Mode.WIRE, "wan0", "lan1"), "needs link.mode = router or uplink");
    assertRefused(link(Mode.UPLINK, "lo"), "wan port lo is not an Ethernet interface");
    bed.run("ip link add br0 type bridge");
    assertRefused(link(Mode.UPLINK, "br0"), "wan port br0 is a bridge");
  }

  /** Returns the routes and rules from before. */
  private String start(Cable cable, Link link) {
    edge = new EdgeNetwork(bed.network, cable);
    String before = edge.routesAndRules();
    bed.start(link, 1);
    bed.up.onFrame = recorder(uploads, true);
    bed.down.onFrame = recorder(downloads, false);
    return before;
  }

  private void replugTheWan() {
    edge.unplug("wan0");
    PortTestbed.await("the wan to be missed", () -> statusOf("wan0") == Status.MISSING);
    assertThat(bed.ports.isReady()).isFalse();
    edge.plug("wan0");
    PortTestbed.await("the ports", bed.ports::isReady);
    assertThat(pings(edge.staff, "10.2.0.1")).isTrue();
  }

  private void fromStaff(Family family) {
    exchange(edge.staff, family.server(), SERVICE, edge.server, SERVICE);
  }

  private void toForwardedPort(Family family) {
    exchange(edge.server, family.routerOnWan(), 8_080, edge.staff, 80);
  }

  /** Twice would be twice the bytes, which leaves room for TCP to send some again. */
  private void assertBothWays(String customer, Runnable transfer) {
    watch(transfer);
    for (List<Seen> seen : List.of(uploads, downloads)) {
      assertThat(seen).extracting(Seen::address).containsOnly(address(customer));
      assertThat(seen.stream().mapToInt(Seen::payloadBytes).sum())
          .isBetween(EdgeNetwork.TRANSFER_BYTES, 2 * EdgeNetwork.TRANSFER_BYTES - 1);
    }
  }

  private void assertUntouched(Runnable transfer) {
    watch(transfer);
    assertThat(uploads).isEmpty();
    assertThat(downloads).isEmpty();
  }

  /** A ping first goes the same way, behind the last segments of any earlier transfer. */
  private void watch(Runnable transfer) {
    assertThat(pings(edge.staff, "10.2.0.1")).isTrue();
    uploads.clear();
    downloads.clear();
    transfer.run();
  }

  private void assertRefused(Link link, String reason) {
    assertThatThrownBy(() -> bed.middle.call(() -> Ports.open(link, 1)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(reason);
  }

  private Status statusOf(String name) {
    return bed.ports.states().stream()
        .filter(state -> state.name().equals(name))
        .findFirst()
        .orElseThrow()
        .status();
  }

  private long macOfStaff() {
    String mac = bed.run(edge.staff, "ip -br link show eth0").split(" +", -1)[2];
    return Long.parseLong(mac.replace(":", ""), 16);
  }

  private static Consumer<Frame> recorder(List<Seen> seen, boolean isUpload) {
    var headers = new Headers();
    return frame -> {
      if (headers.parse(frame).protocol() != TCP) {
        return;
      }
      byte[] bytes = Frames.bytesOf(frame);
      int addressBytes = headers.isIpv6() ? 16 : 4;
      int tcp = 14 + (headers.isIpv6() ? 40 : 20);
      int at = tcp - (isUpload ? 2 : 1) * addressBytes;
      seen.add(
          new Seen(
              address(Arrays.copyOfRange(bytes, at, at + addressBytes)),
              isUpload ? headers.sourcePort() : headers.destinationPort(),
              isUpload ? headers.sourceMac() : headers.destinationMac(),
              bytes.length - tcp - 4 * (bytes[tcp + 12] >> 4 & 0xf)));
    };
  }

  private static InetAddress address(String literal) {
    return address(NetUtil.createByteArrayFromIpAddressString(literal));
  }

  private static InetAddress address(byte[] bytes) {
    try {
      return InetAddress.getByAddress(bytes);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
