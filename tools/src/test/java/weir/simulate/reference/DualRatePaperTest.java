package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.simulate.reference.Trace.EXACTLY;
import static weir.simulate.reference.Trace.shares;
import static weir.simulate.reference.Trace.values;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Wei, Yang, Ansari and Papavassiliou's experiments, and where their guarantees fail. */
class DualRatePaperTest {
  private static final double[] RATES = shares(2, 3, 3);
  private static final int SLOTS_PER_SECOND = 8_000;

  @Test
  void roundingRatesUpToOneClassCostsTheFirstSessionAFifth() {
    assertThat(busy(3, 40).through(singleRate(RATES)).order()).startsWith("23123".repeat(10));
  }

  @Test
  void twoClassesGiveTheOrderOfWf2qPlus() {
    assertThat(RatePair.dual(0.25, 1)).isEqualTo(new RatePair(0.25, 0.125, 1, 1));
    assertThat(RatePair.dual(0.375, 1)).isEqualTo(new RatePair(0.5, 0.25, 2, 3));
    String order = "23123123".repeat(10);
    assertThat(busy(3, 40).through(dualRate(RATES)).order()).startsWith(order);
    assertThat(busy(3, 40).through(new PaperWf2qPlus(1, RATES)).order()).startsWith(order);
  }

  @Test
  void aShortCounterOverbooksTheLink() {
    RatePair pair = RatePair.roundedUp(3_000, 4_000, 2_000, RatePair.SHORT_PERIOD);
    double seconds = IntStream.range(0, 256).mapToDouble(cell -> 1 / pair.classBps(cell)).sum();
    assertThat(pair.fastCells()).isEqualTo(171);
    assertThat(2_000 + 2 * 256 / seconds).isCloseTo(8_005.87, within(0.005));
  }

  @Test
  void shapedSourcesGetTheirRatesAndDelaysOnlyWithTwoClasses() {
    Trace sources = sources(2_000, 3_000, 3_000);
    for (PacketScheduler exact :
        new PacketScheduler[] {new PaperWf2qPlus(1, RATES), dualRate(RATES)}) {
      Trace trace = sources.copy().through(exact);
      assertCellsPerSecond(trace, 2_000, 3_000, 3_000);
      assertThat(worstDelays(trace)).containsExactly(4_095, 2_729, 2_730);
    }
    Trace grouped = sources.through(singleRate(RATES));
    assertCellsPerSecond(grouped, 1_600, 3_200, 3_200);
    assertThat(worstDelays(grouped)).containsExactly(12_272, 2_559, 2_560);
  }

  @Test
  void aMisbehavingSourceHurtsItsNeighbourOnlyWithOneClass() {
    Trace sources = sources(2_000, 4_000, 3_000);
    Trace dual = sources.copy().through(dualRate(RATES));
    assertCellsPerSecond(dual, 2_000, 3_000, 3_000);
    assertThat(dual.worstDelay(1)).isEqualTo(4_095);
    Trace grouped = sources.through(singleRate(RATES));
    assertCellsPerSecond(grouped, 1_600, 3_200, 3_200);
    var delaysInTenSeconds =
        grouped.sent(1).stream()
            .filter(cell -> grouped.exit(cell) <= 10 * SLOTS_PER_SECOND)
            .mapToDouble(cell -> grouped.exit(cell) - cell.arrivalSeconds);
    assertThat(delaysInTenSeconds.max()).hasValue(12_276);
  }

  @Test
  void twoDistantClassesGiveARateOnlyOnAverage() {
    var pairs = Arrays.stream(RATES).mapToObj(r -> RatePair.between(r, 1, 1 / 1024.0)).toList();
    assertThat(pairs).extracting(RatePair::fastCells).containsExactly(340, 3_064, 3_064);
    assertThat(pairs).extracting(RatePair::period).containsExactly(341, 3_069, 3_069);
    Trace trace = sources(2_000, 3_000, 3_000).through(new RateGrouping(1, pairs));
    assertCellsPerSecond(trace, 1_863, 3_068, 3_068);
    assertThat(trace.worstDelay(1)).isEqualTo(7_504);
    assertThat(longestGap(trace.exits(1))).isEqualTo(2_049);
  }

  @Test
  void pullingAndPushingTagsRobsASessionForEver() {
    Trace trace = busy(3, 7_000).through(dualRate(shares(1, 5, 9)));
    assertThat(trace.rates(3, 102, 102 + 20 * 108))
        .containsExactly(values(8 / 108.0, 40 / 108.0, 60 / 108.0), EXACTLY);
    assertThat(trace.rates(3, 0, 10_800))
        .containsExactly(values(800 / 10_800.0, 3_996 / 10_800.0, 6_004 / 10_800.0), EXACTLY);
  }

  @Test
  void aRunOfFastCellsBreaksTheDelayBoundOfWf2qPlus() {
    Trace trace = new Trace().add(1, 6, 0).add(2, 9, 0);
    assertThat(trace.copy().through(new PaperWf2qPlus(1, shares(6, 11))).lastExit(2)).isEqualTo(14);
    assertThat(trace.through(dualRate(shares(6, 11))).order()).isEqualTo("212212212121212");
    assertThat(trace.lastExit(2)).isGreaterThan(9 * 17 / 11.0 + 1);
  }

  @ParameterizedTest
  @CsvSource({"37, 64, 10.7", "367, 642, 116.7"})
  void theExcessDelayGrowsWithThePeriod(int first, int second, double slotsLate) {
    double[] rates = shares(first, second);
    Trace trace = busy(2, 4_000).through(dualRate(rates));
    double worst = 0;
    for (int flow = 1; flow <= 2; flow++) {
      double[] exits = trace.exits(flow);
      for (int n = 0; n < exits.length; n++) {
        worst = Math.max(worst, exits[n] - ((n + 1) / rates[flow - 1] + 1));
      }
    }
    assertThat(worst).isCloseTo(slotsLate, within(0.05));
  }

  @ParameterizedTest
  @CsvSource({"4, 11, 8", "64, 191, 128"})
  void aSessionThatKeepsReturningFromIdleForgetsItsDebt(int others, int printed, int repaired) {
    double[] weights = new double[others + 1];
    Arrays.setAll(weights, flow -> flow == 0 ? others : 1);
    assertThat(slotsToServeOthers(dualRate(shares(weights)), others)).isEqualTo(printed);
    assertThat(slotsToServeOthers(new PaperWf2qPlus(1, shares(weights)), others))
        .isEqualTo(repaired);
  }

  @Test
  void wf2qPlusDoesNotStayWithinOnePacketTimeOfGps() {
    double[] rates = values(0.2, 0.1, 0.6);
    Trace trace = new Trace().add(1, 1, 2).add(2, 1, 0).add(2, 1, 1).add(3, 2, 0).add(3, 1, 2);
    Trace gps = trace.copy().throughFluid(3, d -> WaterFilling.inProportion(1, rates, d));
    assertThat(trace.through(new PaperWf2qPlus(1, rates)).order()).isEqualTo("323132");
    assertThat(gps.lastExit(3)).isCloseTo(55 / 14.0, EXACTLY);
  }

  @Test
  void wf2qPlusStaysWithinOnePacketTimeOfAPrivateLink() {
    var random = new Random(1);
    for (int round = 0; round < 200; round++) {
      double[] rates = shares(random.doubles(4, 1, 20).toArray());
      var trace = new Trace();
      random.ints(30, 0, 30).forEach(slot -> trace.add(1 + random.nextInt(4), 1, slot));
      trace.through(new PaperWf2qPlus(1, rates));
      double[] finish = new double[4];
      for (Packet cell : trace.sent()) {
        finish[cell.flow] = Math.max(finish[cell.flow], cell.arrivalSeconds) + 1 / rates[cell.flow];
        assertThat(trace.exit(cell)).isLessThan(finish[cell.flow] + 1 + 1e-8);
      }
    }
  }

  /** Everyone has one cell at the start, and the first gets another whenever its last has left. */
  private static int slotsToServeOthers(PacketScheduler scheduler, int others) {
    IntStream.rangeClosed(0, others).forEach(f -> scheduler.offer(new Packet(f, 1, 0, false), 0));
    int slot = 0;
    for (int left = others; left > 0; ) {
      Packet cell = scheduler.take(slot++);
      if (cell != null && cell.flow == 0) {
        scheduler.offer(new Packet(0, 1, slot, false), slot);
      } else {
        left--;
      }
    }
    return slot;
  }

  /** A burst of 1,024 cells, and then a steady rate for ten seconds. */
  private static Trace sources(int... cellsPerSecond) {
    Trace trace = busy(3, 1_024);
    for (long slot = 1; slot < 10 * SLOTS_PER_SECOND; slot++) {
      for (int flow = 1; flow <= 3; flow++) {
        int rate = cellsPerSecond[flow - 1];
        if (slot * rate / SLOTS_PER_SECOND > (slot - 1) * rate / SLOTS_PER_SECOND) {
          trace.add(flow, 1, (double) slot);
        }
      }
    }
    return trace;
  }

  private static void assertCellsPerSecond(Trace trace, double... expected) {
    double[] rates = trace.rates(3, SLOTS_PER_SECOND, 5 * SLOTS_PER_SECOND);
    assertThat(Arrays.stream(rates).map(rate -> rate * SLOTS_PER_SECOND).toArray())
        .containsExactly(expected, within(1.0));
  }

  private static double[] worstDelays(Trace trace) {
    return IntStream.rangeClosed(1, 3).mapToDouble(trace::worstDelay).toArray();
  }

  private static double longestGap(double[] exits) {
    return IntStream.range(1, exits.length)
        .mapToDouble(n -> exits[n] - exits[n - 1])
        .max()
        .orElseThrow();
  }

  private static Trace busy(int flows, int cells) {
    var trace = new Trace();
    IntStream.rangeClosed(1, flows).forEach(flow -> trace.add(flow, cells, 0));
    return trace;
  }

  private static RateGrouping singleRate(double[] rates) {
    return new RateGrouping(1, Arrays.stream(rates).mapToObj(r -> RatePair.single(r, 1)).toList());
  }

  private static RateGrouping dualRate(double[] rates) {
    return new RateGrouping(1, Arrays.stream(rates).mapToObj(r -> RatePair.dual(r, 1)).toList());
  }
}
