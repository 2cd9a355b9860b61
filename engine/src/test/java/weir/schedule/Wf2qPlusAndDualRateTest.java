package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.policy.Discipline.DUAL_RATE;
import static weir.policy.Discipline.WF2Q_PLUS;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.schedule.Testbench.SentFrame;

class Wf2qPlusAndDualRateTest {
  private static final int[] SIZES = {200, 1500, 700, 1000};

  @ParameterizedTest
  @CsvSource({
    "WF2Q_PLUS, 314313132313131323131313431313, 3214400, 4500000, 14786100",
    "DUAL_RATE, 331233334311133112333143313311, 3213400, 4501500, 14785400"
  })
  void fourSessionsKeepTheirMinimumsAndCapAndFillTheLink(
      Discipline discipline, String order, long first, long second, long third) {
    Testbench link = link(20, 1514).fourSessions().greedy(discipline, SIZES).recording();

    assertMbps(link.measureMbps(10 * SECOND), 0.005, 2.571, 3.6, 11.829, 2);
    assertThat(link.order(30)).isEqualTo(order);
    assertThat(IntStream.of(link.sessions()).mapToLong(s -> link.meter(s).sentBytes))
        .containsExactly(first, second, third, 2_500_000L);
  }

  /** Only dual-rate rounds its timers, here to 2^18 ns. */
  @ParameterizedTest
  @CsvSource({"WF2Q_PLUS, 4000000, 8000000, 12000000", "DUAL_RATE, 4194304, 8126464, 12058624"})
  void aLoneCappedSessionIsPaced(Discipline discipline, long second, long third, long fourth) {
    var link = new Testbench(discipline, link(20, 1514).fourSessions().tree()).recording();
    link.offer(4, 4, 1000);

    link.run(SECOND);

    assertThat(link.departures().stream().map(SentFrame::startNanos))
        .containsExactly(0L, second, third, fourth);
  }

  @ParameterizedTest
  @EnumSource(names = {"WF2Q_PLUS", "DUAL_RATE"})
  void sharesFollowASlowerLinkAndSwappedMinimums(Discipline discipline) {
    Testbench link = link(20, 1514).fourSessions().greedy(discipline, SIZES);
    link.run(SECOND);

    link.reload(link(16, 1514).fourSessions().tree());
    assertMbps(link.measureMbps(5 * SECOND), 0.005, 1.5, 2.5, 10.5, 1.5);
    link.reload(link(20, 1514).min(10).min(2).min(1).session(1, 2, 1).tree());
    assertMbps(link.measureMbps(5 * SECOND), 0.015, 11.828, 3.6, 2.572, 2);
  }

  @ParameterizedTest
  @EnumSource(names = {"WF2Q_PLUS", "DUAL_RATE"})
  void aLinkRateThatKeepsChangingALittleChangesNoShare(Discipline discipline) {
    Testbench link = link(20, 1514).fourSessions().greedy(discipline, SIZES);
    Tree faster = link(20.001, 1514).fourSessions().tree();
    Tree slower = link(19.999, 1514).fourSessions().tree();
    link.every(MILLISECOND / 3, () -> link.reload(link.tree().equals(faster) ? slower : faster));

    assertMbps(link.measureMbps(3 * SECOND), 0.02, 2.571, 3.6, 11.829, 2);
  }

  @ParameterizedTest
  @EnumSource(names = {"WF2Q_PLUS", "DUAL_RATE"})
  void aCappedGroupDividesItsCapAndNotItsShare(Discipline discipline) {
    Examples groups = link(20, 1514).group(5, 5).min(4).min(0);
    groups.under(Tree.ROOT).group(5, NO_CAP).min(2).session(2, 3, 1);

    assertMbps(groups.greedy(discipline, SIZES).measureMbps(10 * SECOND), 0.005, 4.5, 0.5, 12, 3);
  }

  @ParameterizedTest
  @CsvSource({"WF2Q_PLUS, 6.1", "DUAL_RATE, 197"})
  void voiceWaitsFarLessUnderWf2qPlus(Discipline discipline, double worstMillis) {
    Tree tree = link(20, 1514).session(0.064, NO_CAP, 0).sessions(10, 0, NO_CAP, 1).tree();
    var link = new Testbench(discipline, tree);
    link.offer(1, 200);
    link.every(25 * MILLISECOND, () -> link.offer(1, 200));
    IntStream.rangeClosed(2, 11).forEach(session -> link.greedy(session, 1500));

    link.run(10 * SECOND);

    assertThat(link.meter(1).worstDelayNanos / 1e6)
        .isCloseTo(worstMillis, within(worstMillis / 20));
  }

  @Test
  void smallHeadsBaredByDropsDoNotJumpAheadOfOthers() {
    Tree tree = link(8_000, 1500).weight(100).sessions(100, 0, NO_CAP, 1).tree();
    var link = new Testbench(WF2Q_PLUS, tree);
    link.offer(1, 100);
    link.every(200, () -> link.offer(1, 100));
    for (int session = 2; session <= 101; session++) {
      link.offer(session, 1500);
      link.offer(session, 100);
    }
    link.run(30_000);
    IntStream.rangeClosed(2, 101).filter(s -> link.queuedBytes(s) > 100).forEach(link::dropHead);

    link.run(MILLISECOND);

    assertThat(link.meter(1).worstDelayNanos).isLessThanOrEqualTo(1_700);
  }

  @ParameterizedTest
  @CsvSource({"WF2Q_PLUS, 1.893", "DUAL_RATE, 2"})
  void oversizeFramesAreChargedInFullAndBreakNoCap(Discipline discipline, double cappedMbps) {
    Testbench link = link(20, 1514).fourSessions().greedy(discipline, 200, 65_000, 700, 1000);

    double[] mbps = link.measureMbps(20 * SECOND);

    assertThat(mbps[3]).isCloseTo(cappedMbps, within(0.005));
    assertThat(mbps[1] / mbps[2]).isCloseTo(3.5 / 11.5, within(0.005));
  }

  /** Virtual time moves by about 2^63 meanwhile, which puts the old tag in the future. */
  @ParameterizedTest
  @EnumSource(names = {"WF2Q_PLUS", "DUAL_RATE"})
  void aTagThatVirtualTimeHasLappedDelaysNobody(Discipline discipline) {
    var link = new Testbench(discipline, link(10_000, 1500).weight(1).weight(1_000_000).tree());
    link.greedy(1, 1500);
    link.offer(2, 1500);
    link.at(180 * MILLISECOND, () -> link.offer(2, 1500));

    link.run(181 * MILLISECOND);

    assertThat(link.meter(2).sentBytes).isEqualTo(3_000);
    assertThat(link.meter(2).worstDelayNanos).isEqualTo(1_200);
  }

  @ParameterizedTest
  @CsvSource({"WF2Q_PLUS, 23123123, 1", "DUAL_RATE, 23232311, 3"})
  void thePapersThreeSessionsGetItsRates(Discipline discipline, String period, int periods) {
    Testbench link = link(65.536, 1024).weight(2).weight(3).weight(3).greedy(discipline, 1024);

    link.recording().run(SECOND);

    assertThat(link.order(8 * periods)).isEqualTo(period.repeat(periods));
    assertThat(cells(link, 1024)).containsExactly(2_000, 3_000, 3_000);
  }

  /** The published algorithm gives 800, 3,996 and 6,004. */
  @Test
  void ratesBetweenClassesAreExact() {
    Testbench link = link(8, 1000).weight(1).weight(5).weight(9).greedy(DUAL_RATE, 1000);

    link.run(10_800 * MILLISECOND);

    assertThat(cells(link, 1000)).containsExactly(new long[] {720, 3_600, 6_480});
  }

  /** The published algorithm is 10.7 and 116.7 cells late in the last two. */
  @ParameterizedTest
  @CsvSource({"6, 11", "37, 64", "367, 642"})
  void fastAndSlowStepsAreEvenlyMixed(int weight, int otherWeight) {
    Testbench link = link(8, 1000).weight(weight).weight(otherWeight).greedy(DUAL_RATE, 1000);

    link.run(3 * SECOND);

    assertThat(link.meter(1).worstDeficitBytes).isLessThan(3_000);
    assertThat(link.meter(2).worstDeficitBytes).isLessThan(3_000);
  }

  /** Under the published algorithm the last of 64 ends at 190. */
  @ParameterizedTest
  @CsvSource({"WF2Q_PLUS, 4, 9", "WF2Q_PLUS, 64, 129", "DUAL_RATE, 4, 9", "DUAL_RATE, 64, 129"})
  void refillingFrameByFrameWinsNoExtraTurns(Discipline discipline, int others, long lastMillis) {
    Tree tree = link(8, 1000).weight(others).sessions(others, 0, NO_CAP, 1).tree();
    var link = new Testbench(discipline, tree);
    IntStream.rangeClosed(1, 1 + others).forEach(session -> link.offer(session, 1000));
    link.every(MILLISECOND, () -> link.offer(1, link.queuedBytes(1) == 0 ? 1 : 0, 1000));

    link.run(SECOND);

    assertThat(link.meter(1 + others).worstDelayNanos).isBetween(1L, lastMillis * MILLISECOND);
  }

  private static long[] cells(Testbench link, int cellBytes) {
    return Arrays.stream(link.sessions())
        .mapToLong(session -> link.meter(session).sentBytes / cellBytes)
        .toArray();
  }
}
