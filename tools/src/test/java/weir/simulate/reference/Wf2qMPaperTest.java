package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.simulate.reference.Trace.EXACTLY;
import static weir.simulate.reference.Trace.UNCAPPED;
import static weir.simulate.reference.Trace.shares;
import static weir.simulate.reference.Trace.values;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Rates;
import weir.policy.Treatment;
import weir.policy.Tree;

/** Lee, Chen and Sun's examples, and the cases that their Theorems 5 and 6 get wrong. */
class Wf2qMPaperTest {
  private static final double[] EXAMPLE_SHARES = shares(4, 2, 1, 1);
  private static final double[] EXAMPLE_CAPS = values(UNCAPPED, 0.4, UNCAPPED, UNCAPPED);

  @Test
  void wf2qServesTheFourSessionExampleInThePrintedOrder() {
    Trace trace = example().through(FairQueueing.wf2q(1, EXAMPLE_SHARES));
    assertThat(trace.order()).startsWith("23242324");
    assertThat(trace.rates(4, 0, 8)).containsExactly(values(0, 0.5, 0.25, 0.25), EXACTLY);
    assertThat(firstFinishSeconds(GpsVirtualTime.uncapped(1, EXAMPLE_SHARES)))
        .containsExactly(values(2, 4, 4), EXACTLY);
  }

  @Test
  void aCapOnTheSecondSessionGivesThePrintedOrderAndTags() {
    Trace trace = example().through(FairQueueing.wf2qM(1, EXAMPLE_SHARES, EXAMPLE_CAPS));
    assertThat(trace.order()).startsWith("2342342324");
    assertThat(trace.rates(4, 0, 10)).containsExactly(values(0, 0.4, 0.3, 0.3), EXACTLY);
    // The paper's tags 6, 8 and 8, on a clock that takes 5/12 s a tick.
    assertThat(firstFinishSeconds(new GpsVirtualTime(1, EXAMPLE_SHARES, EXAMPLE_CAPS)))
        .containsExactly(values(6 * 5 / 12.0, 10 / 3.0, 10 / 3.0), EXACTLY);
  }

  @Test
  void aCapBelowTheShareBreaksThePrintedLeadAndDelayBounds() {
    Trace trace = new Trace().add(1, 2, 0).through(FairQueueing.wf2qM(1, values(1), values(0.25)));
    // The first packet is gone when the fluid has served a quarter of it; the bounds allow 0 and 3.
    assertThat(trace.exits(1)).containsExactly(values(1, 5), EXACTLY);
  }

  @Test
  void theLinkCanIdleWhileAnUncappedSessionWaits() {
    Trace trace = new Trace().add(1, 1, 0).add(2, 2, 1);
    trace.through(FairQueueing.wf2qM(1, shares(1, 1), values(0.25, UNCAPPED)));
    assertThat(trace.exits(2)).containsExactly(values(2, 7 / 3.0 + 1), EXACTLY);
  }

  @Test
  void aPacketCanLeaveMoreThanOnePacketTimeAfterItsFluidFinish() {
    double[] shares = shares(1, 1, 49, 49, 100);
    double[] caps = values(UNCAPPED, UNCAPPED, 0.2, 0.2, UNCAPPED);
    Trace trace = new Trace().add(1, 1, 0).add(2, 1, 0).add(3, 1, 0).add(4, 1, 0).add(5, 4, 1.25);
    Trace fluid = trace.copy().throughFluid(shares, caps);
    trace.through(FairQueueing.wf2qM(1, shares, caps));
    assertThat(trace.order()).isEqualTo("12553455");
    assertThat(trace.exits(5)[2]).isCloseTo(7, EXACTLY);
    assertThat(fluid.exits(5)[2]).isCloseTo(5.81, within(0.005));

    // The same on a link of one byte a second, to read the fluid's service at 6 s.
    var tree = new Tree.Builder(8_000, 1_000);
    for (int flow = 0; flow < 5; flow++) {
      long capBps = caps[flow] == UNCAPPED ? Rates.UNLIMITED_BPS : 1_600;
      tree.addSession(
          Tree.ROOT, 0, capBps, (int) Math.round(200 * shares[flow]), Treatment.DEFAULT);
    }
    var server = new FluidServer(tree.build(), 0);
    List.of(1, 2, 3, 4).forEach(session -> server.arrive(session, 1_000, 0));
    server.arrive(5, 4_000, 1_250_000_000);
    server.advanceTo(6_000_000_000L);
    assertThat(server.servedBytes(5) / 1_000 - 2).isCloseTo(121 / 102.0, EXACTLY);
  }

  @ParameterizedTest
  @CsvSource({"8, 3, 3", "16, 7, 5", "32, 15, 9"})
  void latenessAndBurstsAboveTheCapGrowWithTheNumberOfSessions(int m, int lateness, int burst) {
    double[] weights = new double[2 * m + 1];
    double[] caps = new double[2 * m + 1];
    Arrays.setAll(weights, flow -> flow < m ? 1 : 100 * m);
    Arrays.setAll(caps, flow -> flow < m ? UNCAPPED : flow < 2 * m ? 1.0 / (2 * m + 1) : 0.5);
    int last = 2 * m + 1;
    var trace = new Trace().add(last, 2 * m, m);
    for (int flow = 1; flow < last; flow++) {
      trace.add(flow, 1, 0);
    }
    double[] ideal = trace.copy().throughFluid(shares(weights), caps).exits(last);
    double[] exits = trace.through(FairQueueing.wf2qM(1, shares(weights), caps)).exits(last);
    double worstLateness = 0;
    double worstBurst = 0;
    for (int to = 0; to < exits.length; to++) {
      worstLateness = Math.max(worstLateness, exits[to] - ideal[to]);
      for (int from = 0; from <= to; from++) {
        worstBurst = Math.max(worstBurst, to - from + 1 - 0.5 * (exits[to] - exits[from]));
      }
    }
    assertThat(worstLateness).isCloseTo(lateness, within(0.1));
    assertThat(worstBurst).isCloseTo(burst, within(0.1));
  }

  @Test
  void theLeadAndDelayBoundsHoldOnceACapReplacesAHigherShare() {
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      double[] shares = shares(random.doubles(4, 1, 20).toArray());
      double[] caps = random.doubles(4, 0.05, 1.5).map(cap -> cap > 1 ? UNCAPPED : cap).toArray();
      Trace trace = Trace.random(random, 4, false);
      Trace fluid = trace.copy().throughFluid(shares, caps);
      trace.through(FairQueueing.wf2qM(1, shares, caps));
      for (int flow = 1; flow <= 4; flow++) {
        double promised = Math.min(shares[flow - 1], caps[flow - 1]);
        double[] exits = trace.exits(flow);
        for (int n = 0; n < exits.length; n++) {
          double arrival = trace.sent(flow).get(n).arrivalSeconds;
          double queued =
              Arrays.stream(exits, 0, n + 1).map(e -> Math.max(0, Math.min(1, e - arrival))).sum();
          assertThat(exits[n] - 1).isGreaterThan(fluid.fluidStarts(flow)[n] - 1e-8);
          assertThat(exits[n] - arrival).isLessThan((queued + 1) / promised + 1e-8);
        }
      }
    }
  }

  @Test
  void withoutCapsWfqAndWf2qStayWithinOnePacketTimeOfGps() {
    var random = new Random(2);
    for (int round = 0; round < 200; round++) {
      double[] shares = shares(random.doubles(4, 1, 20).toArray());
      Trace trace = Trace.random(random, 4, true);
      Trace gps = trace.copy().throughFluid(4, d -> WaterFilling.inProportion(1, shares, d));
      for (var scheduler : List.of(FairQueueing.wfq(1, shares), FairQueueing.wf2q(1, shares))) {
        Trace run = trace.copy().through(scheduler);
        for (int flow = 1; flow <= 4; flow++) {
          double[] ideal = gps.exits(flow);
          double[] exits = run.exits(flow);
          for (int n = 0; n < exits.length; n++) {
            assertThat(exits[n]).isLessThan(ideal[n] + 1 + 1e-8);
          }
        }
      }
    }
  }

  @Test
  void packetsPileUpBehindATwoStageRegulatorAndLeaveAboveTheCap() {
    double[] shares = shares(1, 99);
    double[] caps = values(0.25, UNCAPPED);
    Trace trace = new Trace().add(1, 10, 0).add(2, 40, 0);
    Trace twoStage = trace.copy().through(new TwoStage(caps, FairQueueing.wf2q(1, shares)));
    assertThat(twoStage.rates(2, 42, 50)[0]).isCloseTo(1, EXACTLY);
    Trace capped = trace.through(FairQueueing.wf2qM(1, shares, caps));
    assertThat(capped.rates(2, 42, 50)[0]).isCloseTo(0.25, EXACTLY);
  }

  /** A source that is on for 312 ms and off for 325 ms on average, at 4.25 against a cap of 4. */
  @ParameterizedTest
  @CsvSource({"0.05, 3.9", "0.1, 2.2", "0.2, 0.7", "0.5, 0.01", "1, 0"})
  void aTokenBucketLosesLittleAndALeakyBucketHalf(double depthMbit, double lossPercent) {
    var tokens = PolicedScheduler.tokenBucket(values(4e6), values(depthMbit * 1e6));
    var leak = PolicedScheduler.leakyBucket(values(4e6));
    var random = new Random(3);
    int[] lost = new int[2];
    int count = 400_000;
    double seconds = 0;
    double onUntilSeconds = 0;
    for (int n = 0; n < count; n++, seconds += 12_000 / 4.25e6) {
      while (seconds >= onUntilSeconds) {
        seconds += 0.325 * random.nextExponential();
        onUntilSeconds = seconds + 0.312 * random.nextExponential();
      }
      var packet = new Packet(0, 12_000, seconds, false);
      lost[0] += tokens.test(packet) ? 0 : 1;
      lost[1] += leak.test(packet) ? 0 : 1;
    }
    assertThat(100.0 * lost[0] / count).isCloseTo(lossPercent, within(0.2));
    assertThat(100.0 * lost[1] / count).isCloseTo(50, within(0.5));
  }

  private static Trace example() {
    var trace = new Trace();
    for (int second = 0; second < 10; second++) {
      trace.add(2, 1, second).add(3, 1, second).add(4, 1, second);
    }
    return trace;
  }

  private static double[] firstFinishSeconds(GpsVirtualTime fluid) {
    List<Packet> firsts = List.of(1, 2, 3).stream().map(f -> new Packet(f, 1, 0, false)).toList();
    firsts.forEach(packet -> fluid.stamp(packet, 0));
    return firsts.stream().mapToDouble(p -> fluid.secondsAt(p.flow, p.finishTag)).toArray();
  }
}
