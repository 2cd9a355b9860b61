package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;
import static weir.policy.Policies.withExempt;
import static weir.shape.RatesTest.assertRates;
import static weir.shape.RatesTest.lateLink;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.frame.DropReason;
import weir.policy.Discipline;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Session;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

class ReloadTest {
  private static final String ADDRESS = "192.0.2.1";
  private static final Session SLOW = session("a", ADDRESS, cap(1));

  static Stream<Named<Policy>> successors() {
    return Stream.of(
        Named.of("the same", policy(100, SLOW)),
        Named.of("session removed", policy(100)),
        Named.of(
            "address moved",
            policy(100, session("a", "192.0.2.9", cap(1)), session("b", ADDRESS, cap(50)))),
        Named.of(
            "new parent",
            policy(100, List.of(group("g", null, cap(2))), session("a", "g", ADDRESS, cap(5)))),
        Named.of("now per host", policy(100, SLOW.withPerHost(PerHost.of(cap(1))))),
        Named.of("now exempt", withExempt(policy(100, SLOW), "203.0.113.0/24")),
        Named.of("another scheduler and queue", policy(10, SLOW).withDiscipline(Discipline.FIFO)));
  }

  @ParameterizedTest
  @MethodSource("successors")
  void waitingFramesAreNeitherLostNorOvertaken(Policy successor) {
    SimulatedLink link = lateLink(policy(100, SLOW));
    TrafficSource source = link.send(ADDRESS, 4_000_000, 200);
    link.runFor(0.02);
    assertThat(link.shaper().linkCounts().queuedFrames()).isGreaterThan(10);

    link.reload(successor);
    link.runFor(0.005);
    source.stop();
    link.runFor(1);

    assertThat(source.departures().stream().map(Departure::number))
        .containsExactlyElementsOf(IntStream.range(0, source.sentFrames()).boxed().toList());
  }

  @Test
  void jumboFramesThatBecomeExemptLeaveWithTheirOwnBytes() {
    SimulatedLink link = lateLink(policy(100, SLOW));
    TrafficSource source = link.send(ADDRESS, 20_000_000, 3_000);
    link.runFor(0.02);
    assertThat(link.shaper().linkCounts().queuedFrames()).isGreaterThan(10);

    link.reload(withExempt(policy(100, SLOW), "203.0.113.0/24"));
    source.stop();
    link.runFor(1);

    assertThat(source.departures().stream().map(Departure::number))
        .containsExactlyElementsOf(IntStream.range(0, source.sentFrames()).boxed().toList());
  }

  @Test
  void reloadsWinACapNoBurstAndStarveNobody() {
    Policy policy =
        policy(
            20,
            session("capped", ADDRESS, share(5, 5, 1)),
            session("small", "192.0.2.2", share(0.1, 0.1, 1)),
            session("big", "192.0.2.3", share(14.8, NO_CAP, 1_000)));
    SimulatedLink link = lateLink(policy);
    List<TrafficSource> sources =
        List.of(
            link.send(ADDRESS, 9_000_000, 1514),
            link.send("192.0.2.2", 200_000, 200),
            link.send("192.0.2.3", 20_000_000, 1514));

    for (int i = 0; i < 800; i++) {
      link.runFor(0.01);
      link.reload(policy);
    }

    assertRates(sources, 1, 8, 5, 0.1, 14.9);
    RatesTest.assertWithinAllowance(sources.get(0), 5);
  }

  @Test
  void aHostThatIsGivenAPlaceTakesItsWaitingFramesAlong() {
    Session hosts = session("a", "192.0.2.0/24", cap(50));
    var onePlace = new PerHost(cap(1), false, 128, 1, PerHost.DEFAULT_IDLE_TIMEOUT);
    SimulatedLink link = lateLink(policy(100, hosts.withPerHost(onePlace)));
    link.send("192.0.2.9", 4_000_000, 200);
    link.runFor(0.01);
    TrafficSource placeless = link.send(ADDRESS, 4_000_000, 200);
    link.runFor(0.02);

    link.edit(PolicyEdit.put(hosts.withPerHost(PerHost.of(cap(1)))));
    link.runFor(0.2);

    assertThat(placeless.departures()).hasSizeGreaterThan(100);
    assertThat(placeless.overtaken()).isEmpty();
  }

  @Test
  void framesThatWaitedThroughAStallAreDroppedAndCounted() {
    SimulatedLink link = lateLink(policy(100, SLOW));
    TrafficSource source = link.send(ADDRESS, 4_000_000, 200);
    link.runFor(0.02);
    source.stop();
    long queued = link.shaper().linkCounts().queuedFrames();

    link.shaper().dropQueued(link.nowNanos());
    link.runFor(1);

    assertThat(source.departures()).hasSize(source.sentFrames() - (int) queued);
    assertThat(link.shaper().sessions().droppedFrames(link.node("a"), DropReason.STALLED))
        .isEqualTo(queued)
        .isGreaterThan(10);
  }

  @Test
  void aFifoWhoseCapIsLoweredGoesOnTakingNewFrames() {
    SimulatedLink link =
        lateLink(policy(100, session("a", ADDRESS, cap(80))).withDiscipline(Discipline.FIFO));
    TrafficSource flood = link.send(ADDRESS, 200_000_000, 1514);
    link.runFor(0.2);
    flood.stop();

    link.reload(policy(100, SLOW).withDiscipline(Discipline.FIFO));
    TrafficSource thin = link.send(ADDRESS, 100_000, 200);
    link.runFor(1);

    assertThat(thin.departures()).hasSizeGreaterThan(thin.sentFrames() - 5);
  }

  @Test
  void aMistakenLinkRateIsGoneAsSoonAsItIsCorrected() {
    SimulatedLink link = lateLink(policy(0.001));
    TrafficSource source = link.send(ADDRESS, 10_000_000, 1514);
    link.runFor(0.01);

    link.reload(policy(1_000));
    link.runFor(0.01);

    assertThat(source.departures()).hasSize(source.sentFrames());
  }

  @Test
  void newRatesApplyUnderBacklogAndCountersFollowTheName() {
    SimulatedLink link = lateLink(policy(100, SLOW));
    TrafficSource capped = link.send(ADDRESS, 30_000_000, 1000);
    TrafficSource other = link.send("192.0.2.2", 120_000_000, 1000);
    link.runFor(1);

    link.reload(policy(50, session("new", "192.0.2.9", cap(1)), session("a", ADDRESS, cap(20))));
    link.runFor(1);

    assertRates(List.of(capped, other), 1.1, 2, 20, 30);
    assertThat(link.shaper().sessions().sentFrames(link.node("a")))
        .isEqualTo(capped.departures().size());
    assertThat(link.shaper().sessions().sentFrames(link.node("new"))).isZero();
  }
}
