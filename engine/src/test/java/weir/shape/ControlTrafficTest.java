package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.frame.Frames;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Session;
import weir.shape.SimulatedLink.TrafficSource;

class ControlTrafficTest {
  private static final String CUSTOMER = "192.0.2.1";
  private static final String FAR = "203.0.113.1";
  private static final long BROADCAST = 0xffff_ffff_ffffL;
  private static final Session CAPPED = session("a", CUSTOMER, cap(1));

  static Stream<Named<byte[]>> controlFrames() {
    return Stream.of(
        Named.of("ARP", Frames.ethernet(BROADCAST, 0x0806, 0, 1, 8, 0, 6, 4, 0, 1)),
        Named.of("LCP echo", Frames.ethernet(2, 0x8864, 0x11, 0, 0, 1, 0, 10, 0xc0, 0x21, 9, 1)),
        Named.of("DHCP", Frames.udp(CUSTOMER, FAR).ports(68, 67).length(342).bytes()),
        Named.of("OSPF hello", Frames.ip(89, CUSTOMER, "224.0.0.5").bytes()),
        Named.of("BFD", Frames.udp(CUSTOMER, FAR).ports(49_152, 3_784).hopLimit(255).bytes()),
        Named.of(
            "neighbour solicitation",
            Frames.ip(58, "fe80::1", "ff02::1:ff00:2")
                .hopLimit(255)
                .payload(Arrays.copyOf(new byte[] {(byte) 135}, 24))
                .bytes()));
  }

  @ParameterizedTest
  @MethodSource("controlFrames")
  void itPassesAFullCapAndAFullLinkWhileOthersFloodWithIt(byte[] frame) {
    SimulatedLink link = upstream(policy(5, CAPPED));
    link.send(Frames.udp(CUSTOMER, FAR).length(1_000), 2_000_000);
    link.send(Frames.udp("192.0.2.2", FAR).length(1_000), 8_000_000);
    for (int i = 0; i < 30; i++) {
      link.send(dhcp(i % 2 == 0 ? CUSTOMER : "192.0.2.2").macs(100 + i, 2), 100_000);
    }

    for (int i = 1; i <= 4; i++) {
      link.runFor(0.5);
      link.offer(Frames.view(frame));
      assertThat(link.delivered()).as("sent at once").hasSize(i);
    }
  }

  @Test
  void dhcpsPortsGiveACustomerEightKilobitsMoreAndItsCountersShowThem() {
    SimulatedLink link = upstream(policy(1_000, CAPPED));
    TrafficSource flood = link.send(dhcp(CUSTOMER), 25_000_000);
    link.runFor(2);

    SessionCounts counts = link.shaper().sessions();
    assertThat(flood.mbps(0.5, 2)).isBetween(1.004, 1.012);
    assertThat(counts.sentFrames(link.node("a"))).isEqualTo(flood.departures().size());
    assertThat(counts.sentFrames(counts.controlNode())).isBetween(10L, 25L);
  }

  @Test
  void manyMacAddressesAndManyChangesEarnNoMoreThanTheSessionsAllowance() {
    Policy policy = policy(1_000, CAPPED);
    SimulatedLink link = upstream(policy);
    List<TrafficSource> floods =
        IntStream.range(0, 50).mapToObj(i -> link.send(dhcp(CUSTOMER).macs(i, 2), 60_000)).toList();
    for (int i = 0; i < 100; i++) {
      link.runFor(0.03);
      link.edit(PolicyEdit.put(session("s" + i)));
    }

    assertThat(floods.stream().mapToDouble(flood -> flood.mbps(1, 3)).sum()).isBetween(1.02, 1.04);
  }

  @Test
  void allSendersTogetherGoFirstForAFiftiethOfTheLink() {
    SimulatedLink link = upstream(policy(10));
    for (int i = 0; i < 100; i++) {
      link.send(dhcp("192.0.2.2").macs(i, 2), 30_000);
    }
    SessionCounts counts = link.shaper().sessions();
    link.runFor(1);
    long before = counts.sentBytes(counts.controlNode());
    link.runFor(2);

    assertThat((counts.sentBytes(counts.controlNode()) - before) * 8e-6 / 2).isBetween(0.15, 0.205);
  }

  private static Frames dhcp(String source) {
    return Frames.udp(source, FAR).ports(68, 67).length(300);
  }

  private static SimulatedLink upstream(Policy policy) {
    return new SimulatedLink(policy, Direction.UP, 0, 8 << 20);
  }
}
