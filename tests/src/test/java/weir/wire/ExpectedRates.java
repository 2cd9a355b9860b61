package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Flow;
import weir.lab.Wait;

/**
 * What flows must get at the receiver, all within one window of time.
 *
 * <p>A machine that takes the processor from the daemon or the sender for some milliseconds lowers
 * the rates of a window, since the shaper by design does not make up for a stall. So a window that
 * is only low is printed and followed by a fresh one, up to {@link #WINDOWS}. Nothing excuses a
 * high rate: the first fails the test.
 */
final class ExpectedRates {
  private static final int WINDOWS = 5;
  private static final int LINES_SHOWN = 10;

  /** Time for queues to fill, or to empty, after the load has changed. */
  private static final Duration SETTLING = Duration.ofMillis(700);

  private final Capture capture;
  private final List<ExpectedRate> rates = new ArrayList<>();

  /** The sum of a measure over some flows lies between two percentages of an aim. */
  private record ExpectedRate(
      String name,
      List<? extends Flow> flows,
      ToDoubleFunction<Arrivals> measure,
      double aim,
      double lowPercent,
      double highPercent) {}

  private record MeasuredRate(ExpectedRate expected, double value) {
    double errorPercent() {
      return 100 * (value / expected.aim() - 1);
    }

    boolean isHigh() {
      return errorPercent() > expected.highPercent();
    }

    /** How far outside its bounds the reading lies; not above zero if it is inside. */
    double missPercent() {
      return Math.max(
          expected.lowPercent() - errorPercent(), errorPercent() - expected.highPercent());
    }

    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "  %-40s %,13.0f of %,13.0f  %+.3f %%%s",
          expected.name(),
          value,
          expected.aim(),
          errorPercent(),
          isHigh() ? "  HIGH" : missPercent() > 0 ? "  LOW" : "");
    }
  }

  ExpectedRates(Capture capture) {
    this.capture = capture;
  }

  ExpectedRates rate(String name, Flow flow, double rateBps, double percent) {
    return total(name, List.of(flow), rateBps, percent);
  }

  ExpectedRates total(String name, List<? extends Flow> flows, double rateBps, double percent) {
    return add(new ExpectedRate(name, flows, Arrivals::rateBps, rateBps, -percent, percent));
  }

  ExpectedRates atMost(String name, Flow flow, ToDoubleFunction<Arrivals> measure, double limit) {
    return add(new ExpectedRate(name, List.of(flow), measure, limit, -100, 0));
  }

  void assertMet(String title, Duration window) {
    Wait.sleep(SETTLING);
    List<MeasuredRate> readings = measure(title, window);
    for (int tried = 1; tried < WINDOWS && readings.get(0).missPercent() > 0; tried++) {
      readings = measure(title, window);
    }
    assertThat(readings).as(title).filteredOn(reading -> reading.missPercent() > 0).isEmpty();
  }

  private ExpectedRates add(ExpectedRate expected) {
    rates.add(expected);
    return this;
  }

  /** Reads every rate over the next window. The worst reading comes first. */
  private List<MeasuredRate> measure(String title, Duration window) {
    long fromNanos = Wait.epochNanos();
    Wait.sleep(window);
    List<MeasuredRate> readings =
        rates.stream()
            .map(expected -> read(expected, fromNanos, fromNanos + window.toNanos()))
            .sorted(Comparator.comparingDouble(MeasuredRate::missPercent).reversed())
            .toList();
    System.out.println(title + ", over " + window.toMillis() + " ms, worst first:");
    readings.stream().limit(LINES_SHOWN).forEach(System.out::println);
    assertThat(readings).as(title).filteredOn(MeasuredRate::isHigh).isEmpty();
    return readings;
  }

  private MeasuredRate read(ExpectedRate expected, long fromNanos, long toNanos) {
    return new MeasuredRate(
        expected,
        expected.flows().stream()
            .map(flow -> capture.of(flow).between(fromNanos, toNanos))
            .mapToDouble(expected.measure())
            .sum());
  }
}
