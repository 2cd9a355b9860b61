package weir.simulate;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.simulate.Runs.numbers;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Outline;
import weir.policy.Session;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.traffic.Workload;

/** The papers' experiments, some of them cut short. */
class ScenarioTest {
  @ParameterizedTest
  @CsvSource({
    "wf2q,         1 1.5 2.5 5,  2 3 5 0,      0 5 5 0,  0 0 5 0",
    "wf2q-m-paper, 1 1.5 2.5 5,  2.8 4.2 3 0,  0 5 3 0,  0 0 3 0",
    "wf2q-m,       1 1.5 2.5 5,  2.8 4.2 3 0,  0 5 3 0,  0 0 3 0"
  })
  void aCapHandsItsSurplusOnByWeight(
      String scheduler, String four, String three, String two, String one) {
    Outcome outcome = play("wf2q-m-senders", scheduler, 15_000);
    assertMbit(outcome, 1, 5, four);
    assertMbit(outcome, 5, 10, three);
    assertMbit(outcome, 10, 12, two);
    assertMbit(outcome, 12, 14, one);
    if (!scheduler.equals("wf2q")) {
      assertThat(outcome.run().sessions()).allMatch(s -> s.fluidDistanceBytes() < 2 * 1500);
    }
  }

  @Test
  void aCappedQueueLosesAsLittleAsATokenBucketAndALeakyBucketLosesHalf() {
    double bucket = loss(play("wf2q-m-policers", "token-bucket", 200_000), 0);
    assertThat(bucket).isCloseTo(0.022, within(0.005));
    assertThat(loss(play("wf2q-m-policers", "wf2q-m-paper", 200_000), 0))
        .isCloseTo(bucket, within(0.003));
    assertThat(loss(play("wf2q-m-policers", "leaky-bucket", 30_000), 0))
        .isCloseTo(0.5, within(0.01));
  }

  @ParameterizedTest
  @CsvSource({
    "a-peq-unallocated, wfq,         2 4 6 8 10 12 14 16 18 20",
    "a-peq-unallocated, peq,         11 11 11 11 11 11 11 11 11 11",
    "a-peq-unallocated, a-peq-paper, 11 11 11 11 11 11 11 11 11 11",
    "a-peq-unallocated, a-peq,       11 11 11 11 11 11 11 11 11 11",
    "a-peq-unused, wfq,         1.5 3 4.5 6 7.5 9 10.5 12 13.5 15",
    "a-peq-unused, peq,         7.8 7.8 7.8 7.8 7.8 7.8 8 8.4 9.1 10",
    "a-peq-unused, a-peq-paper, 7.93 7.93 7.93 7.93 7.93 7.93 7.93 8 9 10",
    "a-peq-unused, a-peq,       7.93 7.93 7.93 7.93 7.93 7.93 7.93 8 9 10",
    "a-peq-both, wfq,         2.5 5 7.5 10 12.5 15 17.5 20 22.5 25",
    "a-peq-both, peq,         13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75",
    "a-peq-both, a-peq-paper, 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75",
    "a-peq-both, a-peq,       13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75 13.75"
  })
  void greedyFlowsDivideWhatTheOthersLeave(String scenario, String scheduler, String rates) {
    List<Report.Session> sessions = play(scenario, scheduler, 600).run().sessions();
    double[] expected = numbers(rates);
    for (int i = 0; i < expected.length; i++) {
      assertThat((double) sessions.get(i).rateBps() / 1e6)
          .isCloseTo(expected[i], withinPercentage(2));
    }
    assertThat(sessions).allMatch(session -> session.droppedPackets() == 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dual-rate-shaped", "dual-rate-misbehaving"})
  void everyFigureOfTheDualRatePaperReproduces(String name) {
    Scenario scenario = Scenario.named(name);
    Simulation simulation = scenario.simulation(1).lasting(Duration.ofSeconds(5));
    assertThat(scenario.figures(simulation.play(scenario.contenders(), (who, done) -> {})))
        .hasSizeGreaterThanOrEqualTo(4)
        .allSatisfy(f -> assertThat(f.simulated()).isCloseTo(f.paper(), withinPercentage(0.1)));
  }

  /** A FIFO admits a flow that can wait for a full buffer, of cells that take 5 us each. */
  @ParameterizedTest
  @CsvSource({"qos-fq-fifo, 16000, 61", "qos-fq-dualq, 15200, 111", "qos-fq-cells, 1, 161"})
  void eachBaselineCarriesTheFlowsThatItsBufferAdmits(String name, int cells, int admitted) {
    Simulation simulation = Scenario.named(name).simulation(1);
    Duration wait = Duration.ofNanos((cells - 1) * 5_000L);
    var outline = new Outline(simulation.config().policy());
    assertThat(simulation.workload().senders().stream().map(Workload.Sender::name))
        .hasSize(admitted)
        .containsExactlyInAnyOrderElementsOf(
            outline.policy().sessions().stream()
                .filter(session -> bound(session).compareTo(wait) >= 0)
                .map(Session::name)
                .toList());
  }

  @ParameterizedTest
  @CsvSource({"qos-fq-fifo, fifo, 66, 0.02, 0.12", "qos-fq-dualq, dualq, 91, 0.05, 0.17"})
  void theBaselinesCarryFewerCellsThanThePaperCounts(
      String scenario, String scheduler, double mbit, double constantMillis, double burstyMillis) {
    Outcome outcome = play(scenario, scheduler, 1_500);
    assertThat((double) outcome.run().rateBps() / 1e6).isCloseTo(mbit, withinPercentage(3));
    assertThat(meanMillis(outcome, "cst")).isCloseTo(constantMillis, within(0.02));
    assertThat(meanMillis(outcome, "b3")).isCloseTo(burstyMillis, withinPercentage(30));
  }

  @Test
  void quantaSaveDecisionsButFewerThanThePaperCounts() {
    Outcome wfq = play("qos-fq-cells", "wfq", 500);
    Outcome printed = play("qos-fq-cells", "qos-fq-paper", 500);
    Outcome repaired = play("qos-fq-cells", "qos-fq-repaired", 500);
    assertThat((double) wfq.run().rateBps() / 1e6).isCloseTo(116, withinPercentage(5));
    assertThat((double) wfq.decisions() / (double) printed.decisions()).isBetween(1.5, 1.8);
    assertThat((double) wfq.decisions() / (double) repaired.decisions()).isBetween(1.5, 1.8);
    assertThat(meanMillis(wfq, "cst")).isCloseTo(0.01, within(0.01));
    assertThat(meanMillis(wfq, "b3")).isCloseTo(0.39, withinPercentage(30));
    assertThat(meanMillis(repaired, "b3")).isCloseTo(0.21, withinPercentage(30));
    assertThat(meanMillis(repaired, "cst")).isGreaterThan(5 * meanMillis(wfq, "cst"));
    assertThat(Arrays.stream(worstMillis(printed))).allMatch(millis -> millis < 75);
  }

  /** The worst delays of voice, video and FTP in ms, each as the lowest and highest expected. */
  @ParameterizedTest
  @CsvSource({
    "mk-wfq-tight, wfq,          1000 15000,  7.5 8.5,  2.2 2.6",
    "mk-wfq-tight, fifo,         20 100,      20 100,   20 100",
    "mk-wfq-tight, mk-fifo,      4.5 5.5,     4.8 5.4,  5 5.6",
    "mk-wfq-tight, mk-wfq-paper, 9 10,        3.9 4.3,  3.5 4",
    "mk-wfq-loose, mk-fifo,      20 41,       20 42,    20 42",
    "mk-wfq-loose, mk-wfq-paper, 3 7,         20 40,    18 38"
  })
  void mandatoryFramesSpareVoiceTheSecondsThatWfqCostsIt(
      String scenario, String scheduler, String voice, String video, String ftp) {
    double[] worst = worstMillis(play(scenario, scheduler, 60_000));
    List<String> ranges = List.of(voice, video, ftp);
    for (int i = 0; i < 3; i++) {
      assertThat(worst[i]).isBetween(numbers(ranges.get(i))[0], numbers(ranges.get(i))[1]);
    }
  }

  @Test
  void mkWfqDropsMoreThanThePaperCounts() {
    Outcome tight = play("mk-wfq-tight", "mk-wfq-paper", 60_000);
    assertThat(loss(tight, 0)).isBetween(0.085, 0.107);
    assertThat(loss(tight, 1)).isBetween(0.06, 0.07);
    Outcome loose = play("mk-wfq-loose", "mk-wfq-paper", 60_000);
    assertThat(loss(loose, 0)).isBetween(0.19, 0.2);
    assertThat(loss(loose, 1)).isLessThan(0.001);
  }

  private static Outcome play(String scenario, String scheduler, int millis) {
    Simulation simulation = Scenario.named(scenario).simulation(1);
    return Runs.play(simulation.lasting(Duration.ofMillis(millis)), scheduler);
  }

  private static Duration bound(Session session) {
    var asked = session.treatment().delayBound();
    return asked == null ? Duration.ofDays(1) : asked.bound();
  }

  private static double loss(Outcome outcome, int session) {
    return outcome.run().sessions().get(session).lossRatio();
  }

  private static double[] worstMillis(Outcome outcome) {
    return outcome.run().sessions().stream()
        .mapToDouble(session -> session.delay() == null ? 0 : 1e3 * session.delay().maxSeconds())
        .toArray();
  }

  private static double meanMillis(Outcome outcome, String prefix) {
    var rows =
        outcome.run().sessions().stream()
            .filter(session -> session.name().startsWith(prefix) && session.delay() != null)
            .toList();
    double seconds =
        rows.stream()
            .mapToDouble(
                row -> requireNonNull(row.delay()).meanSeconds() * (double) row.sentPackets())
            .sum();
    return 1e3 * seconds / rows.stream().mapToDouble(row -> (double) row.sentPackets()).sum();
  }

  private static void assertMbit(Outcome outcome, int fromSeconds, int toSeconds, String rates) {
    // The queues take a moment to drain after each stop.
    Duration from = Duration.ofSeconds(fromSeconds).plusMillis(500);
    Duration to = Duration.ofSeconds(toSeconds);
    assertThat(
            IntStream.range(0, 4)
                .mapToDouble(i -> outcome.meanRateBps(i, from, to) / 1e6)
                .toArray())
        .containsExactly(numbers(rates), within(0.05));
  }
}
