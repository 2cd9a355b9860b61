package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.prefix;
import static weir.policy.Policies.rates;
import static weir.policy.Policies.session;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.BurstCap;
import weir.policy.Discipline;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.PolicyEdit;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.shape.SimulatedLink.TrafficSource;

class HostEditsTest {
  private static final String HOST = "192.0.2.1";

  @ParameterizedTest
  @EnumSource
  void aPerHostSessionComesChangesAndGoesInPlace(Discipline discipline) {
    var link =
        new SimulatedLink(
            policy(100, session("a", "192.0.2.0/24", cap(1))).withDiscipline(discipline));
    List<TrafficSource> hosts =
        List.of(link.send(HOST, 6_000_000, 1_000), link.send("192.0.2.2", 6_000_000, 1_000));
    link.runFor(0.2);

    for (PolicyEdit edit :
        List.of(
            PolicyEdit.put(guests(cap(2))),
            PolicyEdit.put(guests(cap(4))),
            PolicyEdit.remove("guests"))) {
      assertThat(link.edit(edit).isInPlace()).isTrue();
      link.runFor(0.4);
    }

    for (TrafficSource host : hosts) {
      assertThat(host.mbps(0.3, 0.6)).isBetween(1.9, 2.1);
      assertThat(host.mbps(0.7, 1)).isBetween(3.9, 4.1);
      assertThat(host.overtaken()).isEmpty();
    }
    assertThat(hosts.get(0).mbps(1.1, 1.4) + hosts.get(1).mbps(1.1, 1.4)).isBetween(0.95, 1.05);
    assertThat(link.shaper().sessions().hostTables()).isEmpty();
  }

  @Test
  void aHostKeepsItsPlaceWhenTheRateOfHostsChanges() {
    var link = new SimulatedLink(policy(100, guests(cap(2))));

    TrafficSource source = link.send("192.0.2.2", 1_000_000, 1_000);
    link.runFor(0.1);
    source.stop();

    link.edit(PolicyEdit.put(guests(cap(4))));

    SessionCounts counts = link.shaper().sessions();
    int place = counts.hostTables().get(0).nodeOfAddress(prefix("192.0.2.2"), link.nowNanos());
    assertThat(counts.sentFrames(place)).isPositive().isEqualTo(source.departures().size());
  }

  @Test
  void timeOnTermsOfItsOwnDoesNotRestAHostsBurst() {
    Share bursting = cap(2).withBurst(new BurstCap(rates(6), Duration.ofMillis(200)));
    var link = new SimulatedLink(policy(100, guests(bursting)));
    TrafficSource source = link.send(HOST, 8_000_000, 1_000);
    var host = new Selector.HostOfParent(prefix(HOST), 0, Origin.BUILT_IN);
    link.runFor(0.4);

    link.edit(PolicyEdit.put(Session.of(HOST, "guests", cap(2), List.of(host))));
    link.runFor(0.6);
    link.edit(PolicyEdit.remove(HOST));
    link.runFor(0.3);

    assertThat(source.mbps(0, 0.2)).isGreaterThan(5.5);
    assertThat(source.mbps(1, 1.3)).isBetween(1.9, 2.1);
  }

  private static Session guests(Share ofHosts) {
    return session("guests", "192.0.2.0/28", cap(50)).withPerHost(PerHost.of(ofHosts));
  }
}
