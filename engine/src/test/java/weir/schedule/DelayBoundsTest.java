package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.link;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Discipline;
import weir.policy.Tree;

/** The formulas, worked by hand. {@link DisciplinePropertiesTest} checks that they hold. */
class DelayBoundsTest {
  /** A frame takes 1 ms on the link, 2 ms at the group's rate and 4 ms at each session's. */
  private static final Tree TREE =
      link(8, 1000).min(2).session(2, 3, 1).group(4, NO_CAP).min(2).min(2).tree();

  @ParameterizedTest
  @CsvSource({
    "WF2Q_M,    32,     32,   32",
    "WF2Q_PLUS, 9,      ,     13",
    "DUAL_RATE, 15.144, ,     20.216",
    "A_PEQ,     13,     13,",
    "QOS_FQ,    10,     10,   16",
    "MK_WFQ,    12,     ,",
    "FIFO,      ,       ,"
  })
  void aBoundIsGivenOnlyWhereOneIsKnown(
      Discipline discipline, Double plainMillis, Double cappedMillis, Double nestedMillis) {
    var bounds = new DelayBounds(discipline, TREE);

    assertThat(new Double[] {millis(bounds, 1), millis(bounds, 2), millis(bounds, 4)})
        .containsExactly(plainMillis, cappedMillis, nestedMillis);
    assertThat(bounds.worstCase(3)).isEmpty();
  }

  @Test
  void aLoanThatCoversTheBurstFreesTheDelayFromTheShare() {
    Tree tree =
        link(8, 1000).session(0.064, NO_CAP, 0, MkWfqTest.firm("M", 20, 9000)).min(7).tree();
    var bounds = new DelayBounds(Discipline.MK_WFQ, tree);

    assertThat(bounds.burstBytes(1)).isEqualTo(9000);
    assertThat(bounds.worstCase(1)).contains(Duration.ofMillis(12));
  }

  /** Boykin and Znati's 161 flows. Weir's path term is one cell longer than theirs. */
  @Test
  void thePapersFlowsAreAllAdmittedWithItsSlack() {
    double[] cellsPerSecond = {4_000, 1_000, 1_000, 1_000};
    int[] counts = {10, 50, 50, 50};
    int[] burstCells = {1, 50, 60, 150};
    int[] boundMillis = {180, 78, 75, 180};
    double[] slackMillis = {179.745, 27.995, 14.995, 29.995};
    Examples flows = link(200_000 * 424e-6, 53);
    for (int type = 0; type < counts.length; type++) {
      for (int flow = 0; flow < counts[type]; flow++) {
        var treatment = QosFqTest.realTime(boundMillis[type], 53L * burstCells[type]);
        flows.session(cellsPerSecond[type] * 424e-6, NO_CAP, 0, treatment);
      }
    }
    Tree tree = flows.min(2_000 * 424e-6).tree();

    for (int type = 0, last = 0; type < counts.length; type++) {
      last += counts[type];
      assertThat(QosFqBounds.slackNanos(tree, last) / 1e6)
          .isCloseTo(slackMillis[type] - 0.005, within(1e-6));
    }
  }

  private static Double millis(DelayBounds bounds, int session) {
    return bounds.worstCase(session).map(d -> Math.round(d.toNanos() / 1e3) / 1e3).orElse(null);
  }
}
