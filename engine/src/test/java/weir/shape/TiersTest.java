package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.shape.RatesTest.assertRates;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Frames;
import weir.policy.PerHost;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;
import weir.policy.Treatment.Queue;
import weir.policy.Treatment.QueueKind;
import weir.policy.Treatment.Tiers;
import weir.shape.SimulatedLink.TrafficSource;

/** Priority by DSCP within a session of 16 Mbit/s. */
class TiersTest {
  private static final String ADDRESS = "192.0.2.1";
  private static final int EF = 46;
  private static final int AF41 = 34;
  private static final int CS1 = 8;

  private int nextPort = 20_000;

  @ParameterizedTest
  @CsvSource({
    "DIFFSERV4,FQ_CODEL,0",
    "DIFFSERV4,FQ_CODEL,8",
    "DIFFSERV3,FQ_CODEL,0",
    "DIFFSERV4,FIFO,0"
  })
  void aCallBesideThirtyBulkFlowsLosesNothing(Tiers tiers, QueueKind kind, int bulkDscp) {
    var link = new SimulatedLink(policy(1_000, customer(tiers, kind)));
    for (int i = 0; i < 30; i++) {
      send(link, bulkDscp, 1, 1514);
    }
    TrafficSource call = send(link, EF, 3, 1000);

    link.runFor(3);
    call.stop();
    link.runFor(0.1);

    assertThat(call.departures())
        .hasSize(call.sentFrames())
        .allMatch(d -> d.delayNanos() < 2_000_000);
  }

  @ParameterizedTest
  @ValueSource(ints = {EF, AF41, 0, CS1})
  void aTierAloneGetsTheWholeRateAndNoMore(int dscp) {
    var link = new SimulatedLink(policy(1_000, customer(Tiers.DIFFSERV4, QueueKind.FQ_CODEL)));
    TrafficSource source = send(link, dscp, 30, 1514);

    link.runFor(3);

    assertRates(List.of(source), 1, 3, 16);
    RatesTest.assertWithinAllowance(source, 16);
  }

  @ParameterizedTest
  @ValueSource(ints = {1_000, 8})
  void busyTiersKeepToTheirPartsOfWhatTheSessionGets(int linkMbps) {
    var link = new SimulatedLink(policy(linkMbps, customer(Tiers.DIFFSERV4, QueueKind.FQ_CODEL)));
    List<TrafficSource> tiers =
        List.of(
            send(link, EF, 20, 300),
            send(link, AF41, 20, 1514),
            send(link, 0, 20, 700),
            send(link, CS1, 20, 300));

    link.runFor(5);

    double sixteenth = Math.min(16, linkMbps) / 16.0;
    assertRates(tiers, 1, 5, 4 * sixteenth, 8 * sixteenth, 3 * sixteenth, sixteenth);
  }

  @Test
  void aTierThatHadTheSessionToItselfOwesNothing() {
    var link = new SimulatedLink(policy(1_000, customer(Tiers.DIFFSERV3, QueueKind.FQ_CODEL)));
    TrafficSource voice = send(link, EF, 20, 500);
    link.runFor(2);
    TrafficSource noVideoTier = send(link, AF41, 20, 500);

    link.runFor(1.1);

    assertRates(List.of(voice, noVideoTier), 2.1, 3.1, 4, 12);
  }

  @Test
  void markingEarnsAHostNothingPastItsCap() {
    Session hosts =
        session("hosts", "192.0.2.0/24", Share.DEFAULT)
            .withPerHost(PerHost.of(cap(4)))
            .withTreatment(customer(Tiers.DIFFSERV4, QueueKind.FQ_CODEL).treatment());
    var link = new SimulatedLink(policy(1_000, hosts));
    List<TrafficSource> flows = List.of(send(link, EF, 20, 500), send(link, 0, 20, 500));

    link.runFor(3);

    assertRates(flows, 1, 3, 1, 3);
  }

  private static Session customer(Tiers tiers, QueueKind kind) {
    Queue queue = new Queue(kind, Duration.ZERO, 0).withTiers(tiers);
    return session("a", ADDRESS, cap(16)).withTreatment(new Treatment(queue, null, null, null));
  }

  private TrafficSource send(SimulatedLink link, int dscp, int mbps, int lengthBytes) {
    Frames frames = Frames.udp("203.0.113.1", ADDRESS).ports(nextPort++, 5_001).dscp(dscp);
    return link.send(frames.length(lengthBytes), mbps * 1_000_000L);
  }
}
