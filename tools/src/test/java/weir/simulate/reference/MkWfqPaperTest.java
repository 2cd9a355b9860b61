package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.simulate.reference.PaperMkWfq.Purge.EAGER;
import static weir.simulate.reference.PaperMkWfq.Purge.WHEN_CHOSEN;
import static weir.simulate.reference.Trace.EXACTLY;
import static weir.simulate.reference.Trace.values;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import weir.simulate.reference.PaperMkWfq.Purge;

/** Where Koubaa and Song's envelope, delay bounds and bandwidth guarantee fail as printed. */
class MkWfqPaperTest {
  private static final double NEVER = Double.POSITIVE_INFINITY;

  /** Packets of size 2 with period 1 and jitter 0.45, so a burst of 3.8 and a rate of 2. */
  @Test
  void theFilterPassesMoreThanItsPrintedEnvelope() {
    var trace = new Trace();
    double[] arrivals = values(0, 1, 2, 3.45, 4, 4.55);
    for (int n = 0; n < arrivals.length; n++) {
      trace.add(new Packet(0, 2, arrivals[n], isMandatory("MOOMM", n)));
    }
    filtered(trace, 10, values(10));
    double passed =
        trace.sent().stream().filter(p -> p.arrivalSeconds > 3).mapToDouble(Packet::bits).sum();
    double printed = 0.6 * 3.8 + 0.6 * 2 * 1.1;
    assertThat(passed).isGreaterThan(printed).isCloseTo(printed + 2 * excess("MOOMM"), EXACTLY);
  }

  @Test
  void aShortBurstCanBeAllMandatory() {
    Trace trace = mkWfq(new Trace().add(1, "MM", 0), values(1), values(0), EAGER);
    double printedBound = 0.4 * 2 + 1;
    assertThat(trace.worstDelay(1))
        .isEqualTo(2)
        .isStrictlyBetween(printedBound, printedBound + excess("MMOOO"));
  }

  @ParameterizedTest
  @CsvSource({"4", "50"})
  void anOptionalHeadHidesTheMandatoryPacketBehindIt(int flood) {
    Trace trace = new Trace().add(1, "OM", 0).add(2, "M".repeat(flood), 0);
    assertThat(mkWfq(trace, values(0.5, 0.5), values(2, NEVER), WHEN_CHOSEN).worstDelay(1))
        .isEqualTo(flood + 1);
  }

  @ParameterizedTest
  @EnumSource
  void droppedPacketsStayInTheTags(Purge purge) {
    Trace trace = new Trace().add(1, "OOOM", 0).add(2, "MMM", 0);
    assertThat(mkWfq(trace, values(0.5, 0.5), values(0, NEVER), purge).exits(1)).containsExactly(4);
  }

  @Test
  void mandatoryPacketsStarveAFlowThatOwnsNineTenthsOfTheLink() {
    Trace trace = new Trace().add(1, "O", 0);
    IntStream.range(0, 1_000).forEach(second -> trace.add(2, "M", second));
    assertThat(mkWfq(trace, values(0.9, 0.1), values(NEVER, NEVER), EAGER).worstDelay(1))
        .isEqualTo(1_001);
  }

  /** The second voice, video and FTP experiment, with a talk spurt of three seconds. */
  @Test
  void voiceWaitsSecondsUnlessStaleHeadsAreDroppedEagerly() {
    var trace = new Trace();
    double[] rates = values(64e3, 2e6, 7.936e6);
    double[] periods = values(0.05, 8e3 / rates[1], 8e3 / rates[2]);
    List<String> patterns = List.of("MMOMM", "MOMMO", "O");
    for (int flow = 0; flow < 3; flow++) {
      for (int n = 0; n * periods[flow] < (flow == 0 ? 3 : 10); n++) {
        trace.add(new Packet(flow, 8e3, n * periods[flow], isMandatory(patterns.get(flow), n)));
      }
    }
    double[] worst = new double[2];
    for (Purge purge : Purge.values()) {
      Trace run = trace.copy();
      var staleness = new Staleness(1e7, values(0.01, 0.04, NEVER), run::onDropped);
      run.through(1e7, new PaperMkWfq(1e7, rates, staleness, purge));
      worst[purge == EAGER ? 0 : 1] = run.worstDelay(1);
    }
    assertThat(worst[0]).isLessThan(0.01);
    assertThat(worst[1]).isGreaterThan(1);
  }

  @Test
  void mkFifoDrainsAtTheLinkRateAndSoBreaksItsPrintedBound() {
    assertThat(mkFifo(new Trace().add(1, "OO", 0), values(2)).worstDelay(1)).isEqualTo(2);
    assertThat(mkFifo(new Trace().add(1, "M", 0), values(0)).worstDelay(1)).isEqualTo(1);
    assertThat(mkFifo(new Trace().add(1, "OOOM", 0), values(2)).exits(1)).containsExactly(1, 2, 3);
  }

  @Test
  void theRepairedBoundsHoldForRandomPatternsAndBursts() {
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      var trace = new Trace();
      double[] rates = Trace.shares(random.doubles(3, 1, 5).toArray());
      double[] deadlines = random.doubles(3, 0, 6).toArray();
      double[] mandatoryBursts = new double[3];
      double[] mandatoryRates = new double[3];
      int bursts = 0;
      for (int flow = 0; flow < 3; flow++) {
        String pattern =
            List.of("MMO", "MMOMM", "MOMMO", "MOOMOOMO", "MMOOO").get(random.nextInt(5));
        int burst = 1 + random.nextInt(8);
        double start = random.nextInt(4);
        for (int n = 0; n < 30; n++) {
          double arrival = start + Math.max(0, n + 1 - burst) / rates[flow];
          trace.add(new Packet(flow, 1, arrival, isMandatory(pattern, n)));
        }
        bursts += burst;
        mandatoryBursts[flow] = fraction(pattern) * burst + excess(pattern);
        mandatoryRates[flow] = fraction(pattern) * rates[flow];
      }
      Trace filter = filtered(trace.copy(), 1, mandatoryRates);
      Trace fifo = mkFifo(trace, deadlines);
      double longestDeadline = Math.max(deadlines[0], Math.max(deadlines[1], deadlines[2]));
      double mandatory = mandatoryBursts[0] + mandatoryBursts[1] + mandatoryBursts[2];
      for (int flow = 0; flow < 3; flow++) {
        assertThat(filter.worstDelay(flow + 1))
            .isLessThan(mandatoryBursts[flow] / mandatoryRates[flow] + 1 + 1e-8);
        assertThat(fifo.worstDelay(flow + 1))
            .isLessThan(Math.min(bursts, longestDeadline + mandatory) + 1e-8);
      }
    }
  }

  private static boolean isMandatory(String pattern, int n) {
    return pattern.charAt(n % pattern.length()) == 'M';
  }

  private static double fraction(String pattern) {
    return pattern.replace("O", "").length() / (double) pattern.length();
  }

  /** How far the count of mandatory packets swings about its mean, which the paper leaves out. */
  private static double excess(String pattern) {
    var swing =
        IntStream.rangeClosed(0, pattern.length())
            .mapToDouble(
                n -> pattern.substring(0, n).replace("O", "").length() - fraction(pattern) * n)
            .summaryStatistics();
    return swing.getMax() - swing.getMin();
  }

  private static Trace filtered(Trace trace, double link, double[] rates) {
    var filter = PolicedScheduler.mkFilter(new double[rates.length]);
    return trace.through(
        link, new PolicedScheduler(filter, FairQueueing.wfq(link, rates), trace::onDropped));
  }

  private static Trace mkWfq(Trace trace, double[] rates, double[] deadlines, Purge purge) {
    var staleness = new Staleness(1, deadlines, trace::onDropped);
    return trace.through(new PaperMkWfq(1, rates, staleness, purge));
  }

  private static Trace mkFifo(Trace trace, double[] deadlines) {
    return trace.through(new MkFifo(new Staleness(1, deadlines, trace::onDropped)));
  }
}
