package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.simulate.reference.PaperAPeq.Unreserved.SHARED;
import static weir.simulate.reference.PaperAPeq.Unreserved.WASTED;
import static weir.simulate.reference.Trace.EXACTLY;
import static weir.simulate.reference.Trace.values;
import static weir.simulate.reference.WaterFilling.GREEDY;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Cobb and Gupta's worked example, and the cases that their Theorems 1 and 3 get wrong. */
class APeqPaperTest {
  private static final double[] RESERVED = values(10, 20, 30, 40);

  @Test
  void theFluidOfTheWorkedExampleHasThePrintedRatesAndTimes() {
    assertThat(WaterFilling.toOneLevel(120, RESERVED, values(GREEDY, GREEDY, GREEDY, 0)))
        .containsExactly(40, 40, 40, 0);
    assertThat(WaterFilling.toOneLevel(120, RESERVED, values(GREEDY, GREEDY, GREEDY, GREEDY)))
        .containsExactly(25, 25, 30, 40);
    Trace fluid = example().throughFluid(4, d -> WaterFilling.toOneLevel(120, RESERVED, d));
    assertByFlow(fluid::fluidStarts, 0, 0, 2.8, 0, 8 / 3.0, 2);
    assertByFlow(fluid::exits, 2.8, 2.8, 5, 8 / 3.0, 149 / 30.0, 4.5);
  }

  @Test
  void peqSendsTheWorkedExampleByItsDeadlines() {
    Trace trace = example().through(120, new Peq(120, RESERVED));
    assertByFlow(flow -> finishTags(trace, flow), 10, 5, 7.8, 10 / 3.0, 6, 4.5);
    assertSixths(trace, 15, 10, 30, 5, 25, 20);
  }

  @Test
  void theOtherSchedulersSendTheWorkedExampleEachInItsOwnOrder() {
    Trace clock = example().through(120, VirtualClock.workConserving(RESERVED));
    assertByFlow(flow -> finishTags(clock, flow), 10, 5, 10, 10 / 3.0, 20 / 3.0, 4.5);
    assertSixths(clock, 25, 10, 30, 5, 15, 20);
    assertSixths(example().through(120, FairQueueing.wfq(120, RESERVED)), 25, 10, 30, 5, 15, 20);
    assertSixths(example().through(120, VirtualClock.pcr(RESERVED)), 15, 10, 35, 5, 25, 20);
    assertSixths(
        example().through(120, new PaperAPeq(RESERVED, 100, 5, SHARED)), 5, 15, 30, 10, 25, 20);
  }

  @Test
  void virtualClockShutsOutAFlowThatUsedSpareCapacity() {
    Trace trace = new Trace().add(1, 40, 0).add(2, 20, 10);
    double[] exits = trace.through(2, VirtualClock.workConserving(values(1, 1))).exits(1);
    assertThat(values(exits[19], exits[20])).containsExactly(values(10, 15.5), EXACTLY);
  }

  @Test
  void theListingNeverUsesUnreservedCapacity() {
    Trace listed = new Trace().add(1, 40, 0).through(2, new PaperAPeq(values(1), 1, 2, WASTED));
    assertThat(listed.rates(1, 0, 10)).containsExactly(values(1), EXACTLY);
    Trace meant = new Trace().add(1, 40, 0).through(2, new PaperAPeq(values(1), 1, 2, SHARED));
    assertThat(meant.rates(1, 0, 10)).containsExactly(values(2), EXACTLY);
  }

  @Test
  void thePrintedDelayBoundForgetsThePacketOnTheWire() {
    Trace trace = new Trace().add(1, 2, 0).add(2, 1, 0.1);
    trace.through(new PaperAPeq(values(0.25, 0.75), 1, 3, SHARED));
    assertThat(trace.lastExit(2)).isCloseTo(3, EXACTLY).isGreaterThan(0.1 + 2 / 0.75);
  }

  @Test
  void thePrintedLeadLimitIsTooSmallToEqualize() {
    assertThat(greedyRates(11, values(3, 2, 2, 4), 3, 2))
        .containsExactly(values(4, 3.5, 3.5), within(0.01));
    assertThat(greedyRates(11, values(3, 2, 2, 4), 3, 4))
        .containsExactly(values(11 / 3.0, 11 / 3.0, 11 / 3.0), within(0.01));
  }

  @ParameterizedTest
  @CsvSource({"10, 2, 8", "40, 2, 7", "40, 4, 9", "40, 82, 10"})
  void theLeadLimitNeededGrowsWithTheNumberOfFlows(int k, int largestLead, double lastRate) {
    double[] reserved = new double[2 * k + 1];
    Arrays.setAll(reserved, flow -> flow < k ? 10 : flow < 2 * k ? 11 : 6);
    var scheduler = new PaperAPeq(reserved, 1, largestLead, SHARED);
    Trace trace = greedy(reserved.length, 400).through(21 * k + 10, scheduler);
    assertThat(trace.rates(reserved.length, 10, 30)[2 * k]).isCloseTo(lastRate, within(0.1));
  }

  @Test
  void aLeadLimitOfOneMoreThanTheFlowsEqualizes() {
    var random = new Random(1);
    for (int round = 0; round < 20; round++) {
      int flows = 2 + random.nextInt(4);
      double[] reserved = random.ints(flows + 1, 1, 6).asDoubleStream().toArray();
      double link = Arrays.stream(reserved).sum() + random.nextInt(4);
      double[] demands = new double[flows];
      Arrays.fill(demands, GREEDY);
      assertThat(greedyRates(link, reserved, flows, flows + 1))
          .containsExactly(WaterFilling.toOneLevel(link, reserved, demands), within(0.03));
    }
  }

  @Test
  void peqKeepsAShortPacketBehindALongOneOfItsFlow() {
    Trace trace = new Trace().add(1, 1, 2, 0).add(1, 1, 1, 0).add(2, 1, 4, 0);
    trace.through(6, new Peq(6, values(1, 3)));
    // As printed the second would be due at 2/3 + 1, ahead of the first.
    assertThat(trace.sent(1).get(1).startTag).isCloseTo(2 / 3.0, EXACTLY);
    assertThat(finishTags(trace, 1)).containsExactly(values(2, 2), EXACTLY);
    assertThat(finishTags(trace, 2)).containsExactly(values(4 / 3.0), EXACTLY);
  }

  @Test
  void everySchedulerKeepsItsBoundBehindAPrivateLink() {
    var random = new Random(2);
    for (int round = 0; round < 200; round++) {
      double[] reserved = random.doubles(4, 0.02, 0.25).toArray();
      Trace mixed = Trace.random(random, 4, true);
      for (PacketScheduler scheduler :
          List.of(
              VirtualClock.workConserving(reserved),
              VirtualClock.pcr(reserved),
              FairQueueing.wfq(1, reserved),
              new Peq(1, reserved))) {
        assertBehindPrivateLink(mixed.copy().through(scheduler), reserved, 0);
      }
      Trace cells = Trace.random(random, 4, false).through(new PaperAPeq(reserved, 1, 5, SHARED));
      assertBehindPrivateLink(cells, reserved, 1);

      Trace peq = mixed.copy().through(new Peq(1, reserved));
      Trace neverIdle = mixed.through(VirtualClock.workConserving(reserved));
      assertThat(end(peq)).isCloseTo(end(neverIdle), EXACTLY);
      assertThat(peq.sent()).allMatch(packet -> peq.exit(packet) < packet.finishTag + 1 + 1e-8);
    }
  }

  private static void assertBehindPrivateLink(Trace trace, double[] reserved, int extraPackets) {
    double[] finish = new double[reserved.length];
    for (Packet packet : trace.sent()) {
      int flow = packet.flow;
      finish[flow] = Math.max(finish[flow], packet.arrivalSeconds) + packet.bits / reserved[flow];
      assertThat(trace.exit(packet))
          .isLessThan(finish[flow] + extraPackets / reserved[flow] + 1 + 1e-8);
    }
  }

  private static double end(Trace trace) {
    return trace.exit(trace.sent().get(trace.sent().size() - 1));
  }

  private static double[] greedyRates(double link, double[] reserved, int flows, int largestLead) {
    var scheduler = new PaperAPeq(reserved, 1, largestLead, SHARED);
    return greedy(flows, (int) (link * 130)).through(link, scheduler).rates(flows, 10, 130);
  }

  private static Trace greedy(int flows, int packets) {
    var trace = new Trace();
    IntStream.rangeClosed(1, flows).forEach(flow -> trace.add(flow, packets, 0));
    return trace;
  }

  private static Trace example() {
    return new Trace().add(1, 1, 100, 0).add(2, 2, 100, 0).add(3, 2, 100, 0).add(4, 1, 100, 2);
  }

  private static double[] finishTags(Trace trace, int flow) {
    return trace.sent(flow).stream().mapToDouble(packet -> packet.finishTag).toArray();
  }

  private static void assertSixths(Trace trace, double... sixths) {
    assertByFlow(trace::exits, Arrays.stream(sixths).map(n -> n / 6).toArray());
  }

  private static void assertByFlow(Function<Integer, double[]> ofFlow, double... expected) {
    var actual = IntStream.rangeClosed(1, 4).boxed().map(ofFlow).flatMapToDouble(Arrays::stream);
    assertThat(actual.toArray()).containsExactly(expected, EXACTLY);
  }
}
