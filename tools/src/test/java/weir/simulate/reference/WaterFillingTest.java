package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.policy.Rates.UNLIMITED_BPS;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.policy.Treatment;
import weir.policy.Tree;

class WaterFillingTest {
  private static final long M = 1_000_000;
  private static final long[] LAST_CAPPED = {0, 0, 0, 2};

  @Test
  void spareCapacityGoesInProportionToShares() {
    Tree tree = flat(20, new long[] {1, 2, 10, 1}, LAST_CAPPED);
    assertMbit(
        WaterFilling.proportional(tree, WaterFilling.allGreedy(tree)),
        20,
        18.0 / 7,
        3.6,
        414.0 / 35,
        2);
  }

  @Test
  void whatOneCapFreesCanSaturateAnother() {
    Tree tree = flat(10, new long[3], new long[] {1, 4, 0});
    assertMbit(WaterFilling.proportional(tree, WaterFilling.allGreedy(tree)), 10, 1, 4, 5);
  }

  @Test
  void equalizingLiftsTheSlowestToOneLevel() {
    assertEqualized(flat(20, new long[] {1, 2, 10, 1}, LAST_CAPPED), 20, 4, 4, 10, 2);
    assertEqualized(flat(20, new long[4], LAST_CAPPED), 20, 6, 6, 6, 2);
    assertEqualized(flat(16, new long[] {1, 2, 10, 1}, LAST_CAPPED), 16, 2, 2, 10, 2);
    assertEqualized(flat(7, new long[] {1, 2, 10, 1}, LAST_CAPPED), 7, 0.5, 1, 5, 0.5);
    assertEqualized(flat(20, new long[4], new long[] {3, 2, 10, 2}), 17, 3, 2, 10, 2);
  }

  @Test
  void aSessionThatWantsLessThanItsMinimumLeavesTheRestToOthers() {
    Tree tree = flat(20, new long[] {1, 2, 10, 1}, LAST_CAPPED);
    double[] demandsBps = WaterFilling.allGreedy(tree);
    demandsBps[3] = 4e6;
    assertMbit(WaterFilling.equalizing(tree, demandsBps), 20, 7, 7, 4, 2);
  }

  @Test
  void capsHoldAtEveryLevel() {
    var builder = new Tree.Builder(100 * M, 1514);
    int campus = builder.addGroup(Tree.ROOT, 0, 30 * M, 1);
    int dorm = builder.addGroup(campus, 0, 12 * M, 1);
    builder.addSession(dorm, 0, 2 * M, 1, Treatment.DEFAULT);
    builder.addSession(dorm, 0, UNLIMITED_BPS, 1, Treatment.DEFAULT);
    builder.addSession(campus, 10 * M, UNLIMITED_BPS, 1, Treatment.DEFAULT);
    builder.addSession(Tree.ROOT, 0, UNLIMITED_BPS, 1, Treatment.DEFAULT);
    Tree tree = builder.build();
    assertMbit(
        WaterFilling.proportional(tree, WaterFilling.allGreedy(tree)), 100, 30, 10, 2, 8, 20, 70);
  }

  @Test
  void equalizedRatesFillTheLinkAndAgreeOnOneLevel() {
    var random = new Random(1);
    for (int round = 0; round < 500; round++) {
      double[] mins = random.doubles(8, -5, 10).map(min -> Math.max(0, min)).toArray();
      double[] caps = Arrays.stream(mins).map(min -> min + random.nextDouble(20)).toArray();
      double[] rates = WaterFilling.toOneLevel(80, mins, caps);
      assertThat(Arrays.stream(rates).sum())
          .isCloseTo(Math.min(80, Arrays.stream(caps).sum()), within(1e-9));
      for (int i = 0; i < rates.length; i++) {
        assertThat(rates[i]).isBetween(mins[i], caps[i]);
        for (int j = 0; j < rates.length; j++) {
          assertThat(rates[i] > mins[i] && rates[j] < caps[j] && rates[j] < rates[i]).isFalse();
        }
      }
    }
  }

  @Test
  void theFluidServerHandsOnWhatADrainedSessionLeavesAcrossAClockWrap() {
    long startNanos = Long.MAX_VALUE - 1_000;
    var fluid = new FluidServer(flat(8, new long[2], new long[] {0, 6}), startNanos);
    fluid.arrive(1, 500_000, startNanos);
    fluid.arrive(2, WaterFilling.GREEDY, startNanos);
    assertThat(fluid.rateBps(2)).isEqualTo(4e6);
    fluid.advanceTo(startNanos + 2_000_000_000);
    assertThat(fluid.backlogBytes(1)).isZero();
    assertThat(fluid.servedBytes(1)).isCloseTo(500_000, within(1e-3));
    assertThat(fluid.servedBytes(2)).isCloseTo(500_000 + 750_000, within(1e-3));
  }

  private static Tree flat(long linkMbit, long[] minsMbit, long[] capsMbit) {
    var tree = new Tree.Builder(linkMbit * M, 1514);
    for (int i = 0; i < minsMbit.length; i++) {
      long capBps = capsMbit[i] == 0 ? UNLIMITED_BPS : capsMbit[i] * M;
      tree.addSession(Tree.ROOT, minsMbit[i] * M, capBps, 1, Treatment.DEFAULT);
    }
    return tree.build();
  }

  private static void assertEqualized(Tree tree, double... expectedMbit) {
    assertMbit(WaterFilling.equalizing(tree, WaterFilling.allGreedy(tree)), expectedMbit);
  }

  private static void assertMbit(double[] ratesBps, double... expectedMbit) {
    assertThat(Arrays.stream(ratesBps).map(bps -> bps / 1e6).toArray())
        .containsExactly(expectedMbit, within(1e-9));
  }
}
