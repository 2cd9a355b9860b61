package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.simulate.reference.PaperQosFq.Form.PRINTED;
import static weir.simulate.reference.PaperQosFq.Form.PRINTED_BEST_EFFORT;
import static weir.simulate.reference.PaperQosFq.Form.REPAIRED;
import static weir.simulate.reference.Trace.EXACTLY;
import static weir.simulate.reference.Trace.shares;
import static weir.simulate.reference.Trace.values;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.simulate.reference.PaperQosFq.Form;
import weir.simulate.reference.PaperQosFq.QosFlow;

/** Where Boykin and Znati's delay guarantee fails as printed. The victim is always flow 2. */
class QosFqPaperTest {
  private static final List<QosFlow> WITH_A_SLOW_THIRD =
      List.of(flow(0.25, 0), flow(0.5, 0), flow(0.25, 20));

  @Test
  void aQuantumOverlooksJumpsOfVirtualTime() {
    List<QosFlow> flows = List.of(flow(0.25, 0), flow(0.75, 0));
    Trace trace = new Trace().add(1, 3, 0).add(2, 1, 1);
    assertRun(trace, PRINTED, flows, "1112", 3);
    assertRun(trace, REPAIRED, flows, "1211", 1);

    Trace longer = new Trace().add(1, 400, 0).add(2, 1, 100);
    assertThat(run(longer, PRINTED, flows).worstDelay(2)).isEqualTo(301);
    assertThat(run(longer, REPAIRED, flows).worstDelay(2)).isEqualTo(1);
  }

  @Test
  void aReturningFlowIsTaggedFarBelowVirtualTime() {
    Trace trace = new Trace().add(1, 1, 0).add(3, 1, 0).add(1, 2, 1.5).add(2, 1, 1.5);
    assertRun(trace, PRINTED, WITH_A_SLOW_THIRD, "13112", 3.5);
    assertRun(trace, REPAIRED, WITH_A_SLOW_THIRD, "13211", 1.5);
  }

  @Test
  void oldTagsSurviveAnIdleSpell() {
    Trace trace = new Trace().add(3, 1, 0).add(2, 1, 0.5).add(1, 3, 3).add(2, 1, 3);
    assertRun(trace, PRINTED, WITH_A_SLOW_THIRD, "321112", 4);
    Trace repaired = run(trace, REPAIRED, WITH_A_SLOW_THIRD);
    assertThat(repaired.order()).isEqualTo("322111");
    assertThat(repaired.lastExit(2) - 3).isEqualTo(1);
  }

  @Test
  void anOwnerThatBecomesItsOwnRivalKeepsTheLink() {
    List<QosFlow> flows = List.of(flow(0.5, 0), flow(0.5, 3));
    Trace trace = new Trace().add(1, 1, 0).add(2, 1, 0).add(1, 5, 0.5);
    assertRun(trace, PRINTED, flows, "1111112", 7);
    assertRun(trace, REPAIRED, flows, "1121111", 3);
  }

  @Test
  void theBestEffortVariantStarvesAFlowThatUsedSpareTime() {
    var bestEffort = new QosFlow(0.5, 0, true);
    Trace trace = new Trace().add(1, 60, 0).add(2, 40, 20);
    assertThat(run(trace, PRINTED_BEST_EFFORT, List.of(bestEffort, bestEffort)).rates(2, 20, 30))
        .containsExactly(values(0, 1), EXACTLY);
  }

  @Test
  void turnoverBreaksTheBoundThoughTheRatesAlwaysFit() {
    var flows = new ArrayList<>(List.of(flow(0.25, 0), flow(0.25, 0)));
    Trace trace = new Trace().add(1, 1, 0).add(2, 1, 0);
    for (int quarter = 0; quarter <= 13; quarter++) {
      flows.add(flow(0.5, 0));
      trace.add(flows.size(), 1, 0.25, quarter / 4.0);
    }
    assertThat(run(trace, REPAIRED, flows).worstDelay(2)).isEqualTo(5.5);
  }

  @Test
  void onlyTheRepairedFormKeepsItsDelayBoundOnRandomTraffic() {
    var random = new Random(1);
    int[] lateRounds = new int[Form.values().length];
    for (int round = 0; round < 500; round++) {
      List<QosFlow> flows =
          Arrays.stream(shares(random.doubles(4, 1, 10).toArray()))
              .mapToObj(rate -> flow(rate, random.nextBoolean() ? 0 : random.nextInt(20)))
              .toList();
      Trace trace = Trace.random(random, 4, true);
      lateRounds[0] += isLate(run(trace, PRINTED, flows), flows) ? 1 : 0;
      lateRounds[1] += isLate(run(trace, REPAIRED, flows), flows) ? 1 : 0;
    }
    assertThat(lateRounds[0]).isPositive();
    assertThat(lateRounds[1]).isZero();
  }

  @Test
  void aFlowAloneNeedsOneDecision() {
    assertThat(run(new Trace().add(1, 20, 0), PRINTED, WITH_A_SLOW_THIRD).decisions()).isOne();
  }

  /** Twenty packets of a best-effort flow with half the link, then two of one with a quarter. */
  @Test
  void theBaselinesSendASmallBurstEachAtItsOwnTimes() {
    double[] rates = values(0.5, 0.25, 0.25);
    Trace trace = new Trace().add(1, 20, 0).add(2, 2, 0);
    assertThat(trace.copy().through(new DualQueue(flow -> true)).exits(2)).containsExactly(21, 22);
    assertThat(trace.copy().through(new DualQueue(flow -> flow == 1)).exits(2))
        .containsExactly(1, 2);
    assertThat(trace.copy().through(FairQueueing.wfq(1, rates)).exits(2)).containsExactly(3, 6);
    assertThat(trace.copy().through(FairQueueing.wf2q(1, rates)).exits(2)).containsExactly(2, 5);
  }

  /** Whether a packet waited longer than the bound for the burst that its flow really sent. */
  private static boolean isLate(Trace trace, List<QosFlow> flows) {
    double[] finish = new double[flows.size()];
    double[] bound = new double[flows.size()];
    for (Packet packet : trace.sent()) {
      QosFlow flow = flows.get(packet.flow);
      double arrival = packet.arrivalSeconds;
      finish[packet.flow] = Math.max(finish[packet.flow], arrival) + packet.bits / flow.rateBps();
      double allowed = finish[packet.flow] - arrival + flow.slackSeconds() + 1;
      bound[packet.flow] = Math.max(bound[packet.flow], allowed);
    }
    return trace.sent().stream()
        .anyMatch(p -> Ties.isBefore(bound[p.flow], trace.exit(p) - p.arrivalSeconds));
  }

  private static void assertRun(
      Trace trace, Form form, List<QosFlow> flows, String order, double worstDelay) {
    Trace run = run(trace, form, flows);
    assertThat(run.order()).isEqualTo(order);
    assertThat(run.worstDelay(2)).isEqualTo(worstDelay);
  }

  private static Trace run(Trace trace, Form form, List<QosFlow> flows) {
    return trace.copy().through(new PaperQosFq(form, 1, 1, flows));
  }

  private static QosFlow flow(double rate, double slack) {
    return new QosFlow(rate, slack, false);
  }
}
