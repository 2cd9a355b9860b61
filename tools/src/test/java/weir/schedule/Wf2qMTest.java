package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Discipline.WF2Q_M;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Tree;
import weir.simulate.reference.FluidServer;
import weir.simulate.reference.WaterFilling;

/** At 8 Mbit/s, a frame of 1,000 bytes takes the papers' unit of time: here a millisecond. */
class Wf2qMTest {
  @ParameterizedTest
  @CsvSource({"Infinity, 2324232423", "3.2, 2342342324"})
  void thePapersFourSessionsLeaveInItsOrder(double capMbps, String order) {
    Tree tree = link(8, 1000).weight(4).session(0, capMbps, 2).weight(1).weight(1).tree();
    var link = new Testbench(WF2Q_M, tree).recording();
    for (int time = 0; time < 10; time++) {
      link.at(time * MILLISECOND, () -> IntStream.of(2, 3, 4).forEach(s -> link.offer(s, 1000)));
    }

    link.run(SECOND);

    assertThat(link.order(10)).isEqualTo(order);
  }

  @Test
  void thePapersFourSendersGetItsRatesAsTheyStop() {
    Tree tree = link(10, 1500).weight(10).weight(15).session(0, 3, 25).weight(50).tree();
    var link = new Testbench(WF2Q_M, tree);
    var random = new Random(1);
    for (int session : link.sessions()) {
      link.greedy(session, () -> random.nextInt(100, 1501));
    }

    assertMbps(link.measureMbps(4 * SECOND), 0.01, 1, 1.5, 2.5, 5);
    link.silence(4);
    assertMbps(link.measureMbps(5 * SECOND), 0.01, 2.8, 4.2, 3, 0);
    link.silence(1);
    assertMbps(link.measureMbps(2 * SECOND), 0.02, 0, 7, 3, 0);
    link.silence(2);
    assertMbps(link.measureMbps(2 * SECOND), 0.02, 0, 0, 3, 0);
  }

  @Test
  void whatOneCapLeavesCanSaturateAnother() {
    Testbench link =
        link(10, 1500).session(0, 1, 1).session(0, 4, 1).weight(1).greedy(WF2Q_M, 1500);

    assertMbps(link.measureMbps(4 * SECOND), 0.01, 1, 4, 5);
  }

  @Test
  void aCapBelowTheShareSpacesTwoFrames() {
    var link = new Testbench(WF2Q_M, link(8, 1000).session(0, 2, 1).tree()).recording();
    link.offer(1, 2, 1000);

    link.run(SECOND);

    assertThat(link.departures().get(1).endNanos()).isEqualTo(5 * MILLISECOND);
  }

  /** The published algorithm idles from 2 to 7/3. */
  @Test
  void theLinkDoesNotIdleWhileAnUncappedSessionWaitsForTheFluid() {
    var link = new Testbench(WF2Q_M, link(8, 1000).session(0, 2, 1).weight(1).tree()).recording();
    link.offer(1, 1000);
    link.at(MILLISECOND, () -> link.offer(2, 2, 1000));

    link.run(SECOND);

    assertThat(link.departures().get(2).startNanos()).isEqualTo(2 * MILLISECOND);
  }

  /** The published algorithm lets the latecomer send 3, 5 and 9 frames above its cap. */
  @ParameterizedTest
  @ValueSource(ints = {8, 16, 32})
  void aSessionThatWasKeptWaitingDoesNotCatchUpAboveItsCap(int count) {
    Tree tree =
        link(8, 1000)
            .sessions(count, 0, NO_CAP, 1)
            .sessions(count, 0, 8.0 / (2 * count + 1), 100 * count)
            .session(0, 4, 100 * count)
            .tree();
    var link = new Testbench(WF2Q_M, tree);
    int latecomer = 2 * count + 1;
    IntStream.range(1, latecomer).forEach(session -> link.offer(session, 1000));
    link.at(count * MILLISECOND, () -> link.offer(latecomer, 2 * count, 1000));

    link.run(SECOND);

    assertThat(link.meter(latecomer).sentBytes).isEqualTo(2_000L * count);
    Allowances.assertCapsKept(WF2Q_M, link);
  }

  /** Taken for a full frame, each would wait about 190 ms. */
  @Test
  void smallFramesOfASlowSessionWaitNoLongerThanTheirOwnTime() {
    Tree tree = link(20, 1514).session(0.064, NO_CAP, 0).sessions(3, 0, NO_CAP, 100).tree();
    var link = new Testbench(WF2Q_M, tree);
    IntStream.of(2, 3, 4).forEach(session -> link.greedy(session, 1500));
    link.every(25 * MILLISECOND, () -> link.offer(1, 200));

    link.run(5 * SECOND);

    assertThat(link.meter(1).worstDelayNanos).isBetween(1L, 26 * MILLISECOND);
  }

  /** A full pool takes frames from the longest queues, which must not move their turns. */
  @Test
  void dropsDoNotUnsettleACrowdOfSmallFrames() {
    Tree tree = link(7.2, 1514).sessions(500, 0, NO_CAP, 1).sessions(500, 0, NO_CAP, 2).tree();
    var link = new Testbench(WF2Q_M, tree);
    var random = new Random(1);
    link.every(
        MILLISECOND / 50,
        () -> {
          int session = random.nextInt(1, tree.size());
          link.offer(session, 60);
          if (link.queuedBytes(session) > 60L * random.nextInt(8, 24)) {
            link.dropHead(session);
          }
        });
    link.run(2 * SECOND);

    double[] ratesBps = link.measureBps(SECOND);

    for (int session : link.sessions()) {
      assertThat(ratesBps[session] / 480).isCloseTo(10.0 * tree.weight(session), within(1.0));
    }
  }

  /** WF2Q+ behind a tight gate gives the last 7 % too much. */
  @Test
  void sharesAreExactWithManyCapsNearTheLevel() {
    Testbench link =
        link(100, 1000)
            .session(0, 10, 3)
            .session(0, 40, 9)
            .session(0, 15, 7)
            .session(0, 20, 10)
            .session(0, 10, 4)
            .weight(2)
            .greedy(WF2Q_M, 1000, 250, 1000, 250, 1000, 500);

    assertMbps(link.measureMbps(SECOND), 0.02, 10, 36.82, 15, 20, 10, 8.18);
  }

  @Test
  void aCrowdThatStartsTogetherCostsALargeSessionNothing() {
    Testbench link =
        link(1_000, 1500)
            .session(0, 400, 1_500)
            .weight(600)
            .sessions(3_000, 0, 0.1, 2)
            .greedy(WF2Q_M, 1500);

    double[] mbps = link.measureMbps(1_200 * MILLISECOND);

    assertMbps(Arrays.copyOf(mbps, 2), 0.2, 400, 300);
    assertThat(Arrays.stream(mbps).skip(2).sum()).isCloseTo(300, withinPercentage(0.1));
  }

  @Test
  void aNewcomerInLongBurstsLeavesOthersTheirFluidService() {
    Tree tree =
        link(1_000, 1500)
            .weight(31_950)
            .session(0, 300, 15_000)
            .weight(50)
            .sessions(3_000, 0, 0.2, 1)
            .tree();

    assertThat(shortfallBesideBursts(tree, 3_000)).isLessThan(0.01);
  }

  @Test
  void aLevelThatFlapsAcrossThousandsOfCapsLeavesOthersTheirFluidService() {
    Tree tree =
        link(1_000, 1500)
            .weight(5_000)
            .session(0, 100, 1_000)
            .weight(1_000)
            .sessions(1_000, 0, 0.12, 1)
            .sessions(1_000, 0, 0.16, 1)
            .sessions(1_000, 0, 0.2, 1)
            .tree();

    assertThat(shortfallBesideBursts(tree, 30)).isLessThan(0.005);
  }

  /** Averaging a group's rate between visits is the main source of error, so depth costs some. */
  @ParameterizedTest
  @CsvSource({"0, 1", "2, 3", "7, 3"})
  void fewBurstyTreesLeaveAGreedySessionShortOfGpsM(int depth, int mostShortOf30) {
    long shortTrees =
        IntStream.range(0, 30).filter(seed -> burstyShortfall(seed, depth) > 0.005).count();

    assertThat(shortTrees).isLessThanOrEqualTo(mostShortOf30);
  }

  private static double burstyShortfall(int seed, int depth) {
    var link = new Testbench(WF2Q_M, RandomTrees.plain(seed * 7_919L, depth));
    var fluid = new FluidServer(link.tree(), 0);
    var random = new Random(seed * 104_729L);
    boolean[] isGreedy = new boolean[link.tree().size()];
    for (int session : link.sessions()) {
      isGreedy[session] = random.nextInt(10) >= 4;
      if (isGreedy[session]) {
        link.greedy(session, Loads.sizes(link, random));
        fluid.arrive(session, WaterFilling.GREEDY, 0);
      } else {
        Loads.bursty(link, session, random, (bytes, at) -> fluid.arrive(session, bytes, at));
      }
    }
    link.run(link.frameNanos(6_000));
    return shortfall(link, fluid, Arrays.stream(link.sessions()).filter(s -> isGreedy[s]));
  }

  /** The first session offers 250 Mbit/s in bursts, and all the others are greedy. */
  private static double shortfallBesideBursts(Tree tree, int meanFrames) {
    var link = new Testbench(WF2Q_M, tree);
    var fluid = new FluidServer(tree, 0);
    for (int session = 2; session < tree.size(); session++) {
      link.greedy(session, 1500);
      fluid.arrive(session, WaterFilling.GREEDY, 0);
    }
    Loads.bursts(
        link, 1, 250e6, meanFrames, () -> 1500, new Random(1), (b, at) -> fluid.arrive(1, b, at));
    link.run(SECOND);
    return shortfall(link, fluid, IntStream.range(2, tree.size()));
  }

  /** The largest part of its fluid service that one of the sessions lacks, beyond 8 frames. */
  private static double shortfall(Testbench link, FluidServer fluid, IntStream sessions) {
    fluid.advanceTo(link.nowNanos());
    long graceBytes = 8L * link.tree().frameBytes();
    return sessions
        .mapToDouble(s -> 1 - (link.meter(s).sentBytes + graceBytes) / fluid.servedBytes(s))
        .max()
        .orElse(0);
  }
}
