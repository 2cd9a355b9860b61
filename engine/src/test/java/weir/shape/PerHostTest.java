package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.shape.RatesTest.assertRates;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.classify.HostTable;
import weir.frame.Frames;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.Policies;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Share;
import weir.shape.SimulatedLink.TrafficSource;

class PerHostTest {
  private static final Duration IDLE = Duration.ofSeconds(5);

  @Test
  void twoHundredUnlistedHostsEachGetTheirCap() {
    SimulatedLink link = RatesTest.lateLink(halls(PerHost.of(cap(0.5))));
    List<TrafficSource> hosts = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      hosts.add(link.send("10.0.0." + i, 700_000, 500));
    }

    link.runFor(5);

    hosts.forEach(host -> assertRates(List.of(host), 1, 5, 0.5));
  }

  @Test
  void aScanSharesTheOverflowSessionAndBusyHostsKeepTheirs() {
    var link = new SimulatedLink(halls(new PerHost(cap(2), false, 128, 8, IDLE)));
    TrafficSource busy = link.send("10.0.0.1", 3_000_000, 1000);

    for (int i = 0; i < 4_000; i++) {
      link.runFor(0.001);
      link.offer(Frames.udp("203.0.113.1", "10.1." + i / 250 + "." + i % 250).length(1000).frame());
    }

    assertRates(List.of(busy), 1, 4, 2);
    assertThat(table(link).overflowedFrames()).isEqualTo(4_000 - 7);
    assertThat(link.delivered()).as("a host's cap for all the rest").hasSizeBetween(1_000, 1_015);
  }

  @Test
  void aHostLosesItsPlaceWhenLongIdleAndTheTotalsStand() {
    var link = new SimulatedLink(halls(new PerHost(cap(2), false, 128, 1, IDLE)));
    link.offer(Frames.udp("203.0.113.1", "10.0.0.1").frame());
    link.runFor(4);
    link.offer(Frames.udp("203.0.113.1", "10.0.0.2").frame());
    assertThat(hosts(link)).containsExactly("10.0.0.1");

    link.runFor(2);
    assertThat(hosts(link)).isEmpty();
    link.offer(Frames.udp("203.0.113.1", "10.0.0.2").frame());

    assertThat(hosts(link)).containsExactly("10.0.0.2");
    SessionCounts counts = link.shaper().sessions();
    assertThat(counts.sentFrames(table(link).places().overflowNode() + 1)).isEqualTo(1);
    assertThat(counts.sentFrames(link.node("halls"))).isEqualTo(3);
  }

  @Test
  void aShortTimeoutDoesNotFreeAHostThatIsStillInDebt() {
    var link =
        new SimulatedLink(halls(new PerHost(cap(0.008), false, 128, 4, Duration.ofSeconds(1))));
    link.offer(Frames.udp("203.0.113.1", "10.0.0.1").length(1514).frame());

    link.runFor(1.4);

    assertThat(hosts(link)).containsExactly("10.0.0.1");
  }

  @Test
  void aDelegationOrADeviceIsOneHost() {
    var byPrefix = new SimulatedLink(halls(new PerHost(cap(2), false, 56, 8, IDLE)));
    var byMac = new SimulatedLink(halls(new PerHost(cap(2), true, 128, 8, IDLE)));

    for (String address :
        List.of("2001:db8:0:1::1", "2001:db8:0:2::2", "2001:db8:0:100::1", "10.0.0.1")) {
      byPrefix.offer(Frames.udp(address, address).frame());
      byMac.offer(Frames.udp(address, address).frame());
    }

    assertThat(hosts(byPrefix)).containsExactly("2001:db8::/56", "2001:db8:0:100::/56", "10.0.0.1");
    assertThat(hosts(byMac)).containsExactly("02:00:00:00:00:02");
  }

  @Test
  void aDeviceIsFoundByItsMacOrByAnyAddressThatItWasTheLastToUse() {
    var link = new SimulatedLink(halls(new PerHost(cap(2), true, 128, 8, IDLE)));
    for (String address : List.of("10.0.0.1", "2001:db8::1", "10.0.0.2")) {
      link.offer(Frames.udp(address, address).macs(1, 0xa).frame());
    }
    link.runFor(0.01);
    link.offer(Frames.udp("203.0.113.1", "10.0.0.2").macs(1, 0xb).frame());
    link.reload(halls(new PerHost(cap(2), true, 128, 9, IDLE)));

    HostTable table = table(link);
    long now = link.nowNanos();
    int node = table.nodeOfMac(0xa, now);
    assertThat(table.addresses(node))
        .map(Object::toString)
        .containsExactly("10.0.0.1", "2001:db8::1", "10.0.0.2");
    assertThat(table.nodeOfAddress(Policies.prefix("2001:db8::1"), now)).isEqualTo(node);
    assertThat(table.nodeOfAddress(Policies.prefix("10.0.0.2"), now))
        .isEqualTo(table.nodeOfMac(0xb, now))
        .isNotEqualTo(node);
    assertThat(table.nodeOfAddress(Policies.prefix("10.0.0.3"), now)).isEqualTo(Outline.NO_NODE);
  }

  @Test
  void thePeersOfATunnelHaveNoMacAndGoByAddress() {
    var link = new SimulatedLink(halls(new PerHost(cap(2), true, 128, 8, IDLE)));

    link.offer(Frames.udp("203.0.113.1", "10.0.0.1").macs(1, 0).frame());
    link.offer(Frames.udp("203.0.113.1", "10.0.0.2").macs(1, 0).frame());

    assertThat(hosts(link)).containsExactly("10.0.0.1", "10.0.0.2");
  }

  @Test
  void hostsKeepTheirPlacesAndCapStateThroughReloads() {
    Policy policy = halls(new PerHost(cap(2), false, 128, 8, IDLE));
    SimulatedLink link = RatesTest.lateLink(policy);
    List<TrafficSource> hosts =
        List.of(link.send("10.0.0.1", 3_000_000, 1000), link.send("10.0.0.2", 3_000_000, 1000));

    for (int i = 0; i < 100; i++) {
      link.runFor(0.03);
      link.reload(halls(new PerHost(cap(2), false, 128, 8 + i % 3, IDLE)));
    }

    assertRates(hosts, 1, 3, 2, 2);
    hosts.forEach(host -> RatesTest.assertWithinAllowance(host, 2));
  }

  private static Policy halls(PerHost perHost) {
    Session halls = session("halls", Policies.ip("10.0.0.0/8"), Policies.ip("2001:db8::/32"));
    return policy(1_000, halls.withShare(Share.DEFAULT).withPerHost(perHost));
  }

  private static HostTable table(SimulatedLink link) {
    return link.shaper().sessions().hostTables().get(0);
  }

  private static List<String> hosts(SimulatedLink link) {
    HostTable table = table(link);
    return IntStream.rangeClosed(1, table.places().count())
        .mapToObj(place -> table.host(table.places().overflowNode() + place, link.nowNanos()))
        .filter(Objects::nonNull)
        .map(Object::toString)
        .toList();
  }
}
