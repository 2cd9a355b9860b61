package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Tree;

/** Hard cases that every discipline must get right. */
class DisciplinesTest {
  private static final long DAY = 86_400 * SECOND;

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aSessionWhoseMinimumIsItsCapGetsItAmongHundreds(Discipline discipline) {
    Testbench link =
        link(20, 1500).session(10, 10, 1).sessions(200, 0.05, NO_CAP, 1).greedy(discipline, 1500);

    assertThat(link.measureMbps(12 * SECOND)[0]).isCloseTo(10, withinPercentage(1));
    Allowances.assertCapsKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource
  void aCapDoesNotDriftInHalfAYear(Discipline discipline) {
    int frameBytes = 130_000;
    Testbench link =
        link(1_000, frameBytes).session(0, 0.009_973, 1).greedy(discipline, frameBytes);

    link.run(180 * DAY);

    assertThat(link.meter(1).sentBytes)
        .isCloseTo(9_973L * 180 * 86_400 / 8, within((long) frameBytes));
  }

  @ParameterizedTest
  @EnumSource
  void aCapHoldsExactlyAsFramesPassAndQueueByTurns(Discipline discipline) {
    Tree tree = link(100, 1500).group(0, 10).session(4, 4, 1).weight(1).tree();
    var link = new Testbench(discipline, tree).passing();
    var random = new Random(1);
    for (int session : link.sessions()) {
      double rateBps = session == 2 ? 3.8e6 : 5.5e6;
      Loads.bursts(link, session, rateBps, 1, () -> 1500, random, (bytes, nowNanos) -> {});
    }

    link.run(20 * SECOND);

    long frames = link.meter(1).sentBytes / 1500;
    assertThat(link.passedFrames()).isBetween(frames / 50, frames / 2);
    assertThat(link.meter(1).sentBytes * 8 / 20e6).isBetween(8.8, 10.0);
    Allowances.assertCapsKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource
  void aSuperFrameThatPassedIsPaidForInFull(Discipline discipline) {
    var link = new Testbench(discipline, link(1_000, 1500).session(0, 8, 1).tree());
    link.passing().recording().run(SECOND);

    link.offer(1, 60_000);
    link.offer(1, 1_000);
    link.run(SECOND);

    double creditBytes = Allowances.capAllowanceBytes(discipline, link.tree(), 1);
    assertThat(link.passedFrames()).isOne();
    assertThat(link.departures().get(1).startNanos() - SECOND)
        .isBetween(Math.round((60_000 - creditBytes) * 1_000), 60 * MILLISECOND);
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aReloadEveryTenMillisecondsStarvesNobody(Discipline discipline) {
    Testbench link =
        link(2, 1500)
            .session(0.1, 0.1, 1)
            .min(0.01)
            .sessions(8, 0.05, 0.05, 1)
            .min(1.49)
            .greedy(discipline, 200, 1500);
    link.every(10 * MILLISECOND, () -> link.reload(link.tree()));

    link.run(20 * SECOND);

    Allowances.assertGuaranteesKept(discipline, link);
    Allowances.assertCapsKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource
  void aRaisedCapAppliesWithinAFrameAtTheNewRate(Discipline discipline) {
    Testbench link = link(100, 1500).session(0, 0.001, 1).greedy(discipline, 1500).recording();
    link.run(SECOND);

    link.reload(link(100, 1500).session(0, 12, 1).tree());
    link.run(SECOND);

    assertThat(link.departures().get(1).startNanos()).isBetween(SECOND, SECOND + MILLISECOND);
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void droppedFramesAreNotCharged(Discipline discipline) {
    Testbench link = link(20, 1500).session(5, 5, 1).min(15).greedy(discipline, 1500);
    link.every(
        7 * MILLISECOND,
        () -> {
          for (int frame = 0; frame < 8; frame++) {
            link.dropHead(1);
          }
        });

    assertMbps(link.measureMbps(4 * SECOND), 0.02, 5, 15);
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void theSlowestRateRunsBesideTheFastest(Discipline discipline) {
    Testbench link =
        link(400_000, 9_000)
            .session(0.001, 0.001, 1)
            .weight(1)
            .session(100_000, NO_CAP, 1_000_000)
            .greedy(discipline, 64, 9_000);
    link.run(5 * MILLISECOND);
    link.silence(3);
    link.run(5 * MILLISECOND);
    link.greedy(3, 9_000);
    link.run(5 * MILLISECOND);

    assertThat(link.meter(Tree.ROOT).sentBytes * 8 / 15e-3).isCloseTo(4e11, withinPercentage(0.01));
    Allowances.assertGuaranteesKept(discipline, link);
    Allowances.assertCapsKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource
  void aFewBusyHostsAmongThousandsOfIdlePlacesGetTheirCapsOrEqualShares(Discipline discipline) {
    var link =
        new Testbench(discipline, link(100, 1500).group(0, 50).sessions(8_192, 0, 10, 1).tree());
    for (int host = 0; host < 3; host++) {
      link.greedy(2 + host * 1_000, 1500);
    }
    assertThat(link.measureBps(SECOND)[2]).isCloseTo(10e6, withinPercentage(0.5));

    for (int host = 3; host < 8; host++) {
      link.greedy(2 + host * 1_000, 1500);
    }
    link.run(SECOND / 5);

    assertThat(link.measureBps(2 * SECOND)[2]).isCloseTo(6.25e6, withinPercentage(1));
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aSessionWithNoMinimumKeepsALittleInAFullyBookedGroup(Discipline discipline) {
    Testbench link =
        link(100, 1500)
            .group(60, NO_CAP)
            .min(60)
            .weight(1)
            .under(Tree.ROOT)
            .min(39)
            .greedy(discipline, 1500, 200, 1500);

    assertThat(link.measureMbps(SECOND)[1]).isGreaterThan(0.04);
  }
}
