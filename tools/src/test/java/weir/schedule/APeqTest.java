package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Discipline.A_PEQ;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Tree;

class APeqTest {
  private static final int[] SIZES = {200, 1500, 700, 1000, 1500};

  @Test
  void spareCapacityLiftsTheSlowestToOneLevel() {
    assertRates(link(20, 1500).fourSessions(), 4, 4, 10, 2);
    assertRates(link(20, 1500).min(0).min(0).min(0).session(0, 2, 1), 6, 6, 6, 2);
    assertRates(link(20, 1500).min(0).min(0).min(10).session(0, 2, 1), 4, 4, 10, 2);
    assertRates(allCapped(link(20, 1500)), 3, 2, 10, 2);
    assertRates(link(20, 1500).min(0).min(9).min(10).session(1, 2, 1), 0.02, 8.99, 9.99, 1);
  }

  @Test
  void weightsChangeNothing() {
    assertRates(link(20, 1500).weight(1).weight(50).min(10).session(1, 2, 1_000), 4, 4, 10, 2);
  }

  @Test
  void theLevelFollowsSessionsAndRatesAsTheyChange() {
    Testbench link = link(20, 1500).fourSessions().greedy(A_PEQ, SIZES);
    link.run(SECOND);

    link.silence(3);
    assertRates(link, 9, 9, 0, 2);
    link.greedy(3, 700);
    assertRates(link, 4, 4, 10, 2);
    link.reload(link(20, 1500).min(1).min(2).min(2).session(1, 2, 1).tree());
    assertRates(link, 6, 6, 6, 2);
    link.reload(link(20, 1500).min(1).min(2).min(2).min(1).tree());
    assertRates(link, 5, 5, 5, 5);
    link.reload(link(16, 1500).fourSessions().tree());
    assertRates(link, 2, 2, 10, 2);
    link.reload(link(7, 1500).fourSessions().tree());
    assertRates(link, 0.5, 1, 5, 0.5);
    link.reload(link(20, 1500).fourSessions().tree());
    assertRates(link, 4, 4, 10, 2);
  }

  @Test
  void aGroupEqualizesWhatItIsGiven() {
    assertRates(besideSibling(link(40, 1500).group(14, NO_CAP).fourSessions()), 4, 4, 10, 2, 20);
    assertRates(besideSibling(link(40, 1500).group(14, 14).fourSessions()), 1, 2, 10, 1, 26);
    assertRates(besideSibling(allCapped(link(40, 1500).group(14, NO_CAP))), 3, 2, 10, 2, 23);
  }

  /** Sixteen frames of memory average out the fast swings, where the fluid gives 8.33 and 11.33. */
  @ParameterizedTest
  @CsvSource({"1000, 8.363, 11.273", "10, 8.915, 10"})
  void aGroupFollowsASiblingThatComesAndGoes(long millis, double liftedMbps, double pinnedMbps) {
    Testbench link =
        besideSibling(link(40, 1500).group(14, NO_CAP).fourSessions()).greedy(A_PEQ, SIZES);
    link.every(
        millis * MILLISECOND,
        () -> {
          if (link.queuedBytes(6) > 0) {
            link.silence(6);
          } else {
            link.greedy(6, 1500);
          }
        });

    double[] mbps = Arrays.copyOf(link.measureMbps(6 * SECOND), 4);

    assertMbps(mbps, 0.15, liftedMbps, liftedMbps, pinnedMbps, 2);
  }

  /**
   * The paper's three experiments. Flow k of each class reserves k MB/s; one class sends that, one
   * half of it, and one is greedy.
   */
  @ParameterizedTest
  @CsvSource({"true, false, 11", "true, true, 7.93", "false, true, 13.75"})
  void greedyFlowsReachThePapersLevel(boolean hasFull, boolean hasHalf, double levelMegabytes) {
    Examples flows = link(165 * 8, 1000);
    for (int flow = 0; flow < 30; flow++) {
      flows.min(8 * (1 + flow % 10));
    }
    var link = new Testbench(A_PEQ, flows.tree());
    for (int flow = 1; flow <= 10; flow++) {
      int k = flow;
      link.greedy(k, 1000);
      link.every(MILLISECOND / k, () -> link.offer(10 + k, hasFull ? 1 : 0, 1000));
      link.every(2 * MILLISECOND / k, () -> link.offer(20 + k, hasHalf ? 1 : 0, 1000));
    }

    double[] mbps = link.measureMbps(SECOND / 2);

    for (int k = 1; k <= 10; k++) {
      assertThat(mbps[k - 1] / 8).isCloseTo(Math.max(k, levelMegabytes), withinPercentage(1));
      assertThat(link.queuedBytes(10 + k) + link.queuedBytes(20 + k)).isLessThanOrEqualTo(2_000);
    }
  }

  /** With the memory that the paper's theorem allows, the rates would be 4, 3.5 and 3.5. */
  @Test
  void reservedServiceCountsTowardsTheLevel() {
    Testbench link = link(11, 1500).min(3).min(2).min(2).min(4).greedy(A_PEQ, 1500);
    link.silence(4);

    assertRates(link, 11 / 3.0, 11 / 3.0, 11 / 3.0, 0);
  }

  /**
   * A known limit: among a thousand, the spare time comes in bursts too rare to be shared evenly.
   */
  @ParameterizedTest
  @ValueSource(ints = {100, 1_000})
  void aSliverOfSpareIsSharedEvenlyOnlyAmongFewButMinimumsAndCapsHold(int pinned) {
    Examples sessions = link(pinned * 1.005 + 2.3, 1500).min(0).min(0.8).session(0, 0.5, 1);
    for (int i = 0; i < pinned; i++) {
      sessions.min(i % 2 == 0 ? 1 : 1.01);
    }
    Testbench link = sessions.greedy(A_PEQ, 1500);
    link.run(SECOND);

    double[] mbps = link.measureMbps(pinned == 100 ? 9 * SECOND : SECOND);

    Allowances.assertGuaranteesKept(A_PEQ, link);
    Allowances.assertCapsKept(A_PEQ, link);
    if (pinned == 100) {
      assertMbps(Arrays.copyOf(mbps, 3), 0.03, 0.9, 0.9, 0.5);
    }
  }

  private static Examples allCapped(Examples tree) {
    return tree.session(1, 3, 1).session(2, 2, 1).session(10, 10, 1).session(1, 2, 1);
  }

  private static Examples besideSibling(Examples group) {
    return group.under(Tree.ROOT).min(10);
  }

  private static void assertRates(Examples tree, double... mbps) {
    assertRates(tree.greedy(A_PEQ, SIZES), mbps);
  }

  private static void assertRates(Testbench link, double... mbps) {
    link.run(SECOND / 2);
    assertMbps(link.measureMbps(3 * SECOND), 0.015, mbps);
  }
}
