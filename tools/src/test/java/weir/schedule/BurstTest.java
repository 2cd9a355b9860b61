package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.policy.Tree.Spec;
import weir.simulate.reference.FluidServer;
import weir.simulate.reference.WaterFilling;

/** A cap of 10 Mbit/s with a burst of 30 for a second, which takes two seconds to earn. */
class BurstTest {
  private static final Spec PLAN =
      new Spec(Tree.ROOT, 0, 10_000_000, 1, 30_000_000, SECOND, Examples.IN_ORDER);

  @ParameterizedTest
  @EnumSource
  void aRestedSessionRunsAtTheBurstsRateForItsTimeAndEarnsThatBack(Discipline discipline) {
    for (int equals : new int[] {1, 8}) {
      var link = new Testbench(discipline, link(100, 1500).add(equals, PLAN).tree()).passing();
      link.greedy(1, 1500);
      assertRates(link, 30, 30, 10, 10);

      link.silence(1);
      link.run(SECOND);
      link.greedy(1, 1500);
      assertRates(link, 30, 10);

      link.silence(1);
      link.run(60 * SECOND);
      link.greedy(1, 1500);
      assertRates(link, 30, 30, 10);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aGroupsBurstIsForItsMembersTogether(Discipline discipline) {
    var group = new Spec(Tree.ROOT, 0, 10_000_000, 1, 30_000_000, SECOND, null);
    Tree tree = link(100, 1500).add(1, group).under(1).sessions(2, 0, NO_CAP, 1).tree();
    var link = new Testbench(discipline, tree);
    link.greedy(2, 1500);
    link.greedy(3, 1500);

    assertRates(link, 30, 30, 10);
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aBurstTakesNobodysShare(Discipline discipline) {
    Testbench link = link(40, 1500).add(1, PLAN).weight(1).greedy(discipline, 1500);

    assertThat(link.measureMbps(SECOND)[0]).isBetween(13.0, 20.05);
    link.run(6 * SECOND);
    assertMbps(link.measureMbps(SECOND), 0.1, 10, 30);
    Allowances.assertGuaranteesKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource
  void noChangeOrReloadRefillsABurst(Discipline discipline) {
    Testbench link = link(100, 1500).add(8, PLAN).greedy(discipline, 1500);
    for (int other = 2; other <= 8; other++) {
      link.silence(other);
    }
    var without = new Spec(Tree.ROOT, 0, 10_000_000, 1, 0, 0, PLAN.treatment());
    link.every(7 * MILLISECOND, () -> link.reload(link.tree()));
    link.every(
        11 * MILLISECOND,
        () -> link.change(tree -> tree.edit().put(1, PLAN.withWeight(3 - tree.weight(1)))));
    assertRates(link, 30, 30, 10);

    link.silence(1);
    link.change(tree -> tree.edit().remove(1));
    link.change(tree -> tree.edit().put(1, without).put(2, without));
    link.change(tree -> tree.edit().put(1, PLAN).put(2, PLAN));
    link.greedy(1, 1500);
    link.greedy(2, 1500);
    assertThat(link.measureBps(SECOND / 2)[Tree.ROOT]).isCloseTo(20e6, withinPercentage(2));
  }

  @Test
  void theSimulatorsFluidSpendsABurstAndEarnsItBack() {
    var fluid = new FluidServer(link(100, 1500).add(1, PLAN).tree(), 0);
    fluid.arrive(1, 50e6 / 8, 0);
    fluid.advanceTo(2 * SECOND);
    assertThat(fluid.servedBytes(1) * 8).isCloseTo(40e6, withinPercentage(1e-6));

    fluid.arrive(1, WaterFilling.GREEDY, 4 * SECOND);
    fluid.advanceTo(5 * SECOND);
    assertThat(fluid.servedBytes(1) * 8).isCloseTo(70e6, withinPercentage(1e-6));
  }

  /** Of node 1, for half a second each. */
  private static void assertRates(Testbench link, double... expectedMbps) {
    for (double mbps : expectedMbps) {
      assertThat(link.measureBps(SECOND / 2)[1] / 1e6).isCloseTo(mbps, withinPercentage(2));
    }
  }
}
