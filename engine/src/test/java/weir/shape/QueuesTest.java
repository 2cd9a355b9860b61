package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.rates;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.DropReason;
import weir.frame.Frames;
import weir.policy.Discipline;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;
import weir.policy.Treatment.Mk;
import weir.policy.Treatment.Police;
import weir.policy.Treatment.Queue;
import weir.policy.Treatment.QueueKind;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

/** What happens to frames inside one session. */
class QueuesTest {
  private static final String ADDRESS = "192.0.2.1";

  @Test
  void aFloodHurtsOnlyItsOwnFlow() {
    var link = new SimulatedLink(policy(1_000, session("a", ADDRESS, cap(50))));
    link.send(ADDRESS, 200_000_000, 1514);
    TrafficSource thin = link.send(ADDRESS, 80_000, 200);
    TrafficSource steady = link.send(ADDRESS, 10_000_000, 1514);

    link.runFor(3);
    thin.stop();
    steady.stop();
    link.runFor(0.1);

    assertThat(thin.departures())
        .hasSize(thin.sentFrames())
        .allMatch(d -> d.delayNanos() < 600_000);
    assertThat(steady.departures()).hasSize(steady.sentFrames());
  }

  @Test
  void flowsOfASessionShareItEquallyWhateverTheirFrameSize() {
    var link = new SimulatedLink(policy(10));
    List<TrafficSource> flows =
        List.of(link.send(ADDRESS, 9_000_000, 1514), link.send(ADDRESS, 30_000_000, 100));

    link.runFor(4);

    RatesTest.assertRates(flows, 1, 4, 5, 5);
  }

  @Test
  void codelWaitsAnIntervalThenDropsEverFasterUntilTheQueueIsShort() {
    var link = new SimulatedLink(policy(10));
    TrafficSource source = link.send(ADDRESS, 10_500_000, 1250);

    link.runFor(0.2);
    assertThat(link.shaper().linkCounts().droppedFrames()).isZero();
    link.runFor(20);

    LinkCounts counts = link.shaper().linkCounts();
    assertThat(counts.droppedFrames(DropReason.CODEL))
        .isEqualTo(counts.droppedFrames())
        .isPositive();
    assertThat(source.mbps(10, 20)).isCloseTo(10, withinPercentage(0.1));
    assertThat(source.departures().subList(10_000, 20_000))
        .allMatch(d -> d.delayNanos() < 30_000_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {ADDRESS, "2001:db8::1"})
  void aFlowThatSpeaksEcnIsMarkedAndNotDropped(String address) {
    var link = new SimulatedLink(policy(10));
    TrafficSource source = link.send(Frames.udp(address, address).ecn(2).length(1250), 10_500_000);

    link.runFor(2);

    long marked = source.departures().stream().filter(d -> d.ecn() == 3).count();
    assertThat(link.shaper().sessions().markedFrames(link.node("default")))
        .isEqualTo(marked)
        .isPositive();
    assertThat(link.shaper().linkCounts().droppedFrames()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSlowSessionIsNotPunishedForTheTimeThatItsFramesTake(boolean isSlowByItsCap) {
    var slow = session("slow", ADDRESS, isSlowByItsCap ? cap(0.064) : share(0, NO_CAP, 1));
    var other = session("other", "192.0.2.2", share(0, NO_CAP, 99));
    var link = new SimulatedLink(policy(6.4, slow, other));
    link.send("192.0.2.2", 7_000_000, 1514);
    TrafficSource source = link.send(ADDRESS, 64_000, 1514);

    link.runFor(20);

    assertThat(link.shaper().sessions().droppedFrames(link.node("slow"))).isZero();
    assertThat(source.mbps(0, 20)).isCloseTo(0.064, withinPercentage(2));
  }

  @Test
  void flowsStayInOrderWhenThereAreTooManyToKeepApart() {
    var link = new SimulatedLink(policy(10), 0, 64 * 1600);
    var random = new Random(3);
    List<TrafficSource> flows = new ArrayList<>();
    for (int i = 0; i < 400; i++) {
      flows.add(link.send(ADDRESS, 10_000 + random.nextInt(80_000), 100));
    }

    link.runFor(2);

    assertThat(flows)
        .allSatisfy(f -> assertThat(f.departures().stream().map(Departure::number)).isSorted());
  }

  @Test
  void aFifoLimitInTimeBoundsTheDelay() {
    var link =
        new SimulatedLink(
            policy(100, with(cap(10), new Queue(QueueKind.FIFO, Duration.ofMillis(20), 0))));
    TrafficSource source = link.send(ADDRESS, 20_000_000, 1250);

    link.runFor(1);

    assertThat(source.departures().get(500).delayNanos()).isBetween(18_000_000L, 21_000_000L);
    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.QUEUE_FULL))
        .isBetween(950L, 1_000L);
  }

  @Test
  void whenThePoolIsFullTheLongestQueuePays() {
    var link =
        new SimulatedLink(
            policy(100, session("hog", ADDRESS, cap(10)), session("modest", "192.0.2.2", cap(1))),
            0,
            100 * 1600);
    link.send(ADDRESS, 50_000_000, 1514);
    link.runFor(0.1);
    TrafficSource modest = link.send("192.0.2.2", 50_000_000, 1000);
    link.runFor(0.002);
    modest.stop();
    link.runFor(0.2);

    assertThat(modest.departures()).hasSize(13);
    assertThat(link.shaper().sessions().droppedFrames(link.node("hog"), DropReason.POOL_FULL))
        .isPositive();
  }

  @Test
  void aJumboFrameLeavesItsQueueByteForByte() {
    var link = new SimulatedLink(policy(1));
    byte[] payload = new byte[8_972];
    new Random(1).nextBytes(payload);
    Frames jumbo = Frames.udp(ADDRESS, ADDRESS).tag(0x8100, 0).payload(payload);

    for (int i = 0; i < 3; i++) {
      link.offer(jumbo.frame());
    }
    link.runFor(1);

    assertThat(link.delivered())
        .hasSize(3)
        .allSatisfy(f -> assertThat(Frames.bytesOf(f)).isEqualTo(jumbo.bytes()));
    assertThat(link.shaper().linkCounts().poolUsedBytes()).isZero();
  }

  @Test
  void aPolicerDropsAndNeverDelays() {
    var link = new SimulatedLink(policy(100, policed(10, 20_000)));
    TrafficSource source = link.send(ADDRESS, 30_000_000, 1000);

    link.runFor(2);

    assertThat(source.mbps(1, 2)).isCloseTo(10, withinPercentage(0.2));
    assertThat(source.worstExcessBytes(10_000_000)).isBetween(19_000.0, 20_001.0);
    assertThat(source.departures()).allMatch(d -> d.delayNanos() == 0);
  }

  @Test
  void aPolicerLetsInAsMuchOfASuperFrameAsItsBurstHolds() {
    var link =
        new SimulatedLink(policy(10_000, policed(10, 16_000)), Shaper.CATCH_UP_NANOS, 1 << 20);
    link.runFor(1);

    link.offer(Frames.tcp(ADDRESS, ADDRESS).payload(new byte[40 * 1460]).superFrame(1460));

    assertThat(link.shaper().linkCounts().sentFrames()).isEqualTo(10);
    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.POLICED)).isEqualTo(30);
  }

  @Test
  void anOptionalFrameThatWouldBeLateIsDroppedAndItsWindowsAreCounted() {
    var mk =
        new Mk(
            2, 3, Mk.evenPattern(2, 3), List.of(), Duration.ofMillis(4), Duration.ofMillis(2), 0);
    var media =
        session("media", ADDRESS, cap(NO_CAP))
            .withTreatment(new Treatment(Queue.DEFAULT, null, null, mk));
    var link = new SimulatedLink(policy(8, media).withDiscipline(Discipline.MK_WFQ));

    for (int id = 0; id < 7; id++) {
      link.offer(Frames.udp(ADDRESS, ADDRESS).id(id).length(1000).frame());
    }
    link.runFor(1);

    // M O M M O M M, a millisecond each: the second O is stale, and the last two M are late.
    assertThat(link.delivered().stream().map(f -> (int) f.buffer().getShort(18)))
        .containsExactly(0, 1, 2, 3, 5, 6);
    SessionCounts counts = link.shaper().sessions();
    int node = link.node("media");
    assertThat(counts.droppedFrames(node, DropReason.STALE)).isEqualTo(1);
    assertThat(
            List.of(
                counts.windows(node),
                counts.violatedWindows(node),
                counts.mandatoryLateFrames(node)))
        .containsExactly(7L, 2L, 2L);
  }

  private static Session with(Share share, Queue queue) {
    return session("a", ADDRESS, share).withTreatment(new Treatment(queue, null, null, null));
  }

  private static Session policed(double mbps, long burstBytes) {
    var police = new Police(rates(mbps), burstBytes);
    return session("a", ADDRESS, cap(NO_CAP))
        .withTreatment(new Treatment(Queue.DEFAULT, police, null, null));
  }
}
