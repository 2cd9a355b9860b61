package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Discipline.MK_WFQ;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.frame.DropReason;
import weir.frame.Frames;
import weir.policy.Policies;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Treatment;
import weir.policy.Treatment.Mk;
import weir.policy.Tree;
import weir.shape.SimulatedLink;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

/** The cases that need marks and stale drops run through the whole shaper. */
class MkWfqTest {
  private static final String VOICE = "192.0.2.1";
  private static final String VIDEO = "192.0.2.2";
  private static final String BULK = "192.0.2.3";
  private static final Treatment ALL_MANDATORY = firm("M", 10, Mk.DEFAULT_BURST_BYTES);

  @Test
  void plainSessionsKeepTheirMinimumsAndCap() {
    Testbench link = link(20, 1500).fourSessions().greedy(MK_WFQ, 1500, 200, 1000, 600);

    assertMbps(link.measureMbps(10 * SECOND), 0.005, 2.572, 3.6, 11.828, 2);
  }

  @Test
  void aFloodOfMandatoryFramesWinsItsLoanAndNoMore() {
    Examples sessions =
        link(20, 1500).session(1, NO_CAP, 1, ALL_MANDATORY).min(2).min(10).session(1, 2, 1);

    double[] mbps = sessions.greedy(MK_WFQ, 1500, 200, 1000, 600).measureMbps(10 * SECOND);

    assertMbps(mbps, 0.005, 2.582, 3.597, 11.819, 2);
  }

  @Test
  void aGroupHoldsItsCapAndItsMinimumsAroundAFlood() {
    Examples tree = link(20, 1000).group(4, 6).session(1, NO_CAP, 1, ALL_MANDATORY).min(3);

    double[] mbps = tree.under(Tree.ROOT).min(2).greedy(MK_WFQ, 1000).measureMbps(5 * SECOND);

    assertMbps(mbps, 0.005, 2.018, 3.982, 14);
  }

  @Test
  void urgencyReachesTheLinkThroughGroups() {
    Examples tree = link(8, 1000).group(0.1, NO_CAP).group(0.1, NO_CAP);
    tree.session(0.1, NO_CAP, 1, ALL_MANDATORY).under(Tree.ROOT).sessions(20, 0.3, NO_CAP, 1);
    var link = new Testbench(MK_WFQ, tree.tree());
    IntStream.range(4, 24).forEach(session -> link.greedy(session, 1000));
    link.at(100 * MILLISECOND, () -> link.offer(3, 8, 1000));

    link.run(SECOND);

    assertThat(link.meter(3).worstDelayNanos).isEqualTo(8 * MILLISECOND);
  }

  /** It ends one round behind. A cap with a fixed burst would leave it a fraction of that. */
  @Test
  void aCapMakesUpForARoundOfWaiting() {
    Testbench link =
        link(20, 1500).session(10, 10, 1).sessions(200, 0.05, NO_CAP, 1).greedy(MK_WFQ, 1500);
    link.every(50 * MILLISECOND, () -> link.reload(link.tree()));

    assertThat(link.measureMbps(4 * SECOND)[0]).isCloseTo(9.8, withinPercentage(1));
  }

  @Test
  void aRaisedMinimumAppliesAtOnce() {
    Testbench link =
        link(20, 1000).session(0.001, NO_CAP, 0).weight(1_000_000).greedy(MK_WFQ, 1000);
    link.run(SECOND);

    link.reload(link(20, 1000).session(10, NO_CAP, 0).weight(1_000_000).tree());

    assertMbps(link.measureMbps(100 * MILLISECOND), 0.1, 10, 10);
  }

  /** As published, priority is strict, and the frame would wait a second. */
  @Test
  void mandatoryFramesCannotShutOutBestEffort() {
    Tree tree = link(8, 1000).min(7.2).session(0.8, NO_CAP, 1, ALL_MANDATORY).tree();
    var link = new Testbench(MK_WFQ, tree);
    link.offer(1, 1000);
    link.offer(2, 1000, 1000);

    link.run(2 * SECOND);

    assertThat(link.meter(1).worstDelayNanos).isEqualTo(18 * MILLISECOND);
  }

  @Test
  void aShortTraceLeavesInTheExpectedOrder() {
    // A first frame holds the link while the rest arrive, so deadlines of 4 and 2 ms are 1 ms more.
    var mk = new Mk(2, 3, 0b101, List.of(), Duration.ofMillis(5), Duration.ofMillis(3), 2000);
    var firm = new Treatment(Treatment.Queue.DEFAULT, null, null, mk);
    SimulatedLink link = shaper(8, member(VOICE, 2, firm), member(BULK, 6, Examples.IN_ORDER));
    link.offer(Frames.udp(BULK, "192.0.2.99").id(99).length(1000).frame());
    for (int id = 0; id < 13; id++) {
      link.offer(
          Frames.udp(BULK, id < 7 ? VOICE : BULK).id(id < 7 ? id : id + 3).length(1000).frame());
    }

    link.runFor(1);

    // The firm session's frames count from 0, and the other's from 10.
    assertThat(link.delivered().stream().skip(1).map(frame -> (int) frame.buffer().getShort(18)))
        .containsExactly(0, 1, 2, 10, 11, 12, 3, 13, 14, 15, 5, 6);
    assertThat(link.shaper().sessions().violatedWindows(link.node(VOICE))).isEqualTo(3);
  }

  /** In order of finish tags, every optional frame would be dropped. */
  @Test
  void aSlowSessionWithinItsMinimumLosesNothing() {
    SimulatedLink link =
        shaper(
            10,
            member(VOICE, 0.064, firm("MMOMM", 10, Mk.DEFAULT_BURST_BYTES)),
            member(BULK, 9.936, Examples.IN_ORDER));
    link.send(BULK, 11_000_000, 1000);
    link.runFor(0.001);
    TrafficSource voice = link.send(VOICE, 64_000, 1000);

    link.runFor(9.99);

    assertThat(voice.departures()).hasSize(80).allMatch(d -> d.delayNanos() <= 2 * MILLISECOND);
  }

  /** The paper's voice, video and FTP, through a talk spurt of four seconds. */
  @ParameterizedTest
  @CsvSource({"4, 16384, true", "40, 16384, false", "40, 65536, true"})
  void voiceIsOnTimeIfItsLoanOrOthersDropsCoverATalkSpurt(
      int videoMillis, long loanBytes, boolean isOnTime) {
    SimulatedLink link =
        shaper(
            10,
            member(VOICE, 0.064, firm("MMOMM", 10, loanBytes)),
            member(VIDEO, 2, firm("MOMMO", videoMillis, Mk.DEFAULT_BURST_BYTES)),
            member(BULK, 7.936, Examples.IN_ORDER));
    link.send(VIDEO, 2_000_000, 1000);
    link.send(BULK, 7_936_000, 1000);
    TrafficSource voice = link.send(VOICE, 160_000, 1000);

    link.runFor(4);

    var counts = link.shaper().sessions();
    long worstNanos = voice.departures().stream().mapToLong(Departure::delayNanos).max().orElse(0);
    assertThat(worstNanos <= 2_400_000).as("%d ns", worstNanos).isEqualTo(isOnTime);
    assertThat(counts.violatedWindows(link.node(VOICE)) == 0).isEqualTo(isOnTime);
    assertThat(counts.violatedWindows(link.node(VIDEO))).isZero();
    assertThat(counts.droppedFrames(link.node(VIDEO), DropReason.STALE) > 0)
        .isEqualTo(videoMillis == 4);
  }

  static Treatment firm(String letters, int deadlineMillis, long burstBytes) {
    long pattern = 0;
    for (int j = 0; j < letters.length(); j++) {
      pattern |= letters.charAt(j) == 'M' ? 1L << j : 0;
    }
    Duration deadline = Duration.ofMillis(deadlineMillis);
    var mk =
        new Mk(
            Long.bitCount(pattern),
            letters.length(),
            pattern,
            List.of(),
            deadline,
            deadline.dividedBy(2),
            burstBytes);
    return new Treatment(new Treatment.Queue(null, Duration.ZERO, 64_000), null, null, mk);
  }

  /** A session that is named by its address. */
  private static Session member(String address, double minMbps, Treatment treatment) {
    return session(address, address, share(minMbps, Policies.NO_CAP, (int) (minMbps * 100_000)))
        .withTreatment(treatment);
  }

  private static SimulatedLink shaper(double linkMbps, Session... sessions) {
    // With no weight, the default session leaves the others exactly their minimums.
    Session fallback = Session.DEFAULT.withShare(share(0, Policies.NO_CAP, 0));
    return new SimulatedLink(
        new Policy(
            policy(linkMbps).link(), MK_WFQ, List.of(), List.of(sessions), fallback, List.of()));
  }
}
