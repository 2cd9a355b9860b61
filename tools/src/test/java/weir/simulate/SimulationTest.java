package weir.simulate;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.simulate.Runs.mbit;
import static weir.simulate.Runs.numbers;
import static weir.simulate.Runs.play;
import static weir.simulate.Runs.sessions;
import static weir.simulate.Runs.simulation;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.BadInputException;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;

class SimulationTest {
  private static final String LINK = "link { lan = lan0, wan = wan0, rate = 20mbit }\n";
  private static final String FOUR =
      LINK
          + """
          sessions = [
            { name = a, min = 1mbit, weight = 1000 }
            { name = b, min = 2mbit, weight = 1000 }
            { name = c, min = 10mbit, weight = 1000 }
            { name = d, min = 1mbit, weight = 1000, max = 2mbit }
          ]
          """;
  private static final String OVERLOAD =
      """
      duration = 2s
      flood { type = constant, rate = 22mbit }
      sources = [
        ${flood} { session = a, size = 200 }, ${flood} { session = b, size = 1500 }
        ${flood} { session = c, size = 700 }, ${flood} { session = d, size = 1000 }
      ]
      """;
  private static final String MIXED =
      """
      duration = 1s
      sources = [
        { session = a, type = poisson, rate = 9mbit, size { min = 64, max = 1514 } }
        { session = b, type = on-off, rate = 30mbit, on = 30ms, off = 50ms }
        { session = c, type = greedy, start = 200ms, stop = 800ms }
        { session = d, type = token-bucket, rate = 3mbit, burst = 200kB }
      ]
      """;

  @ParameterizedTest
  @CsvSource({
    "wf2q-m, 2.571 3.6 11.829 2",
    "wf2q-m-paper, 2.571 3.6 11.829 2",
    "gps-m, 2.571 3.6 11.829 2",
    "a-peq, 4 4 10 2",
    "eq, 4 4 10 2",
    "gps, 2.5 3.5 11.5 2.5",
    "pcr, 1 2 10 1"
  })
  void fourOverloadedSessionsGetTheRatesOfTheirScheduler(String scheduler, String rates) {
    assertThat(mbit(sessions(FOUR, OVERLOAD, scheduler)))
        .containsExactly(numbers(rates), within(0.04));
  }

  @Test
  void theDistanceFromTheFluidIsAFewFramesWhenFairAndKeepsGrowingWhenNot() {
    assertThat(sessions(FOUR, OVERLOAD, "wf2q-m"))
        .allSatisfy(session -> assertThat(session.fluidDistanceBytes()).isBetween(1L, 4 * 1514L));
    Report.Session held = sessions(FOUR, OVERLOAD, "pcr").get(0);
    assertThat(held.fluidRateBps()).isCloseTo(4_000_000, withinPercentage(1));
    assertThat(held.fluidDistanceBytes()).isCloseTo(2 * 3_000_000 / 8, withinPercentage(1));
  }

  @ParameterizedTest
  @MethodSource("weir.simulate.Contender#all")
  void everySchedulerGetsTheSameFramesAndAccountsForEach(Contender contender) {
    String config = FOUR.replace("name = b,", "name = b, mk { pattern = MO, deadline = 9ms },");
    List<Report.Session> expected = sessions(config, MIXED, "fifo");
    Report.Run run = play(simulation(config, MIXED, 1), contender.name()).run();
    assertThat(run.rateBps()).isBetween(5_000_000L, 20_000_000L);
    for (int i : new int[] {0, 1, 3}) {
      Report.Session session = run.sessions().get(i);
      assertThat(session.sentPackets() + session.droppedPackets())
          .isEqualTo(expected.get(i).sentPackets() + expected.get(i).droppedPackets());
    }
  }

  @Test
  void aSeedRepeatsARunAndAnotherChangesIt() {
    Outcome first = play(simulation(FOUR, MIXED, 7), "wf2q-m");
    assertThat(play(simulation(FOUR, MIXED, 7), "wf2q-m")).isEqualTo(first);
    assertThat(play(simulation(FOUR, MIXED, 8), "wf2q-m")).isNotEqualTo(first);
  }

  /** The mean time in an M/D/1 queue at half load is one and a half service times. */
  @ParameterizedTest
  @ValueSource(strings = {"wf2q-m", "wfq"})
  void poissonDelaysAgreeWithQueueingTheory(String scheduler) {
    String load = "duration = 30s, sources = [{ session = a, type = poisson, rate = 10mbit }]";
    Report.Session session = sessions(FOUR, load, scheduler).get(0);
    double serviceSeconds = 1514 * 8 / 20e6;
    assertThat(session.rateBps()).isCloseTo(10_000_000, withinPercentage(2));
    assertThat(requireNonNull(session.delay()).meanSeconds())
        .isCloseTo(1.5 * serviceSeconds, withinPercentage(3));
  }

  @ParameterizedTest
  @ValueSource(strings = {"wf2q-m", "wfq"})
  void aBurstHasThePercentilesOfItsPlacesInTheQueue(String scheduler) {
    String config = LINK + "sessions = [{ name = a, queue = fifo }]";
    String load =
        "sources = [{ session = a, type = token-bucket, rate = 1kbit, burst = 125000, size = 1250,"
            + " stop = 1s }]";
    Report.Delay delay = requireNonNull(sessions(config, load, scheduler).get(0).delay());
    assertThat(delay.p50Seconds()).isCloseTo(0.025, withinPercentage(1));
    assertThat(delay.p99Seconds()).isCloseTo(0.0495, withinPercentage(1));
    assertThat(delay.maxSeconds()).isEqualTo(0.05);
  }

  @Test
  void sourcesSendOnlyBetweenTheirStartAndTheirStop() {
    Outcome outcome = play(simulation(FOUR, MIXED, 1), "wf2q-m");
    assertThat(outcome.meanRateBps(2, Duration.ZERO, Duration.ofMillis(190))).isZero();
    assertThat(outcome.meanRateBps(2, Duration.ofMillis(200), Duration.ofMillis(800)))
        .isGreaterThan(11.5e6);
    assertThat(outcome.meanRateBps(2, Duration.ofMillis(850), Duration.ofSeconds(1))).isZero();
    assertThat(outcome.run().sessions().get(2).droppedPackets()).isZero();
  }

  @Test
  void aPolicerLosesTheExcessAndTheFluidNeverSeesIt() {
    String config = LINK + "sessions = [{ name = a, police { rate = 5mbit, burst = 4kB } }]";
    String load = "sources = [{ session = a, type = constant, rate = 10mbit }]";
    Report.Session session = sessions(config, load, "wf2q-m").get(0);
    assertThat(session.lossRatio()).isCloseTo(0.5, within(0.01));
    assertThat(session.fluidDistanceBytes()).isLessThan(1514);
    assertThat(mbit(sessions(config, "sources = [{ session = a, type = greedy }]", "wf2q-m")))
        .containsExactly(numbers("5"), within(0.05));
  }

  @Test
  void ratesCountTheOverheadOfTheLink() {
    String config = LINK + "link.overhead = ethernet, sessions = [{ name = a, max = 6720kbit }]";
    String load = "duration = 1s, sources = [{ session = a, type = greedy, size = 60 }]";
    Report.Session session = sessions(config, load, "wf2q-m").get(0);
    assertThat(session.rateBps()).isCloseTo(6_720_000, withinPercentage(1));
    assertThat(session.sentPackets()).isCloseTo(10_000, withinPercentage(5));
  }

  @Test
  void manyHostsShareTheirSessionAndAreTooManyForAReferenceModel() {
    String config = LINK + "sessions = [{ name = halls, ip = \"10.0.0.0/16\", per-host {} }]";
    String load = "duration = 20s, sources = [{ session = halls, hosts = 1250, type = greedy }]";
    assertThat(sessions(config, load, "dual-rate"))
        .hasSize(1250)
        .allSatisfy(
            host -> {
              assertThat(host.rateBps()).isCloseTo(16_000, withinPercentage(8));
              assertThat(host.fluidRateBps()).isEqualTo(16_000);
            });
    assertThatThrownBy(() -> sessions(config, load, "wfq"))
        .isInstanceOf(BadInputException.class)
        .hasMessage("wfq is a reference model, with a limit of 1,000 sessions; use wf2q+");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          session = z, type = greedy                      | has no session "z"
          type = greedy                                   | session is missing
          session = a, type = poison, rate = 1mbit        | did you mean "poisson"?
          session = a, type = poisson                     | rate is missing
          session = a, type = poisson, rate = 5           | unit
          session = a, type = greedy, rate = 5mbit        | a greedy source has no such setting
          session = a, type = on-off, rate = 5mbit, on = 1s | off is missing
          session = a, type = greedy, start = 2s, stop = 1s | put stop after start
          session = a, type = greedy, size = 20           | is not a size from 42 B
          session = a, type = greedy, hosts = 2           | only a per-host session has hosts
          session = a, type = constant, rate = 1mbit, jitter = 0.6 | from 0 to 0.5
          session = a, type = greedy, strat = 1s          | did you mean "start"?
          """)
  void aBadSourceGetsOneErrorWithItsLine(String source, String cause) {
    assertThatThrownBy(() -> simulation(FOUR, "sources = [\n{ " + source + " }\n]", 1))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith("load.conf:2: ")
        .hasMessageContaining(cause)
        .hasMessageNotContaining("\n");
  }
}
