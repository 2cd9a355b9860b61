package weir.policy;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.Locale;

/** Lengths of time as people write them. */
public final class DurationText {
  private static final Duration LONGEST = Duration.ofDays(3_650);
  private static final MathContext SHOWN_DIGITS = new MathContext(3);
  private static final String[] UNITS = {"d", "h", "min", "s", "ms", "us", "ns"};
  private static final int LONGEST_TEXT = 60;

  private DurationText() {}

  /** Reads {@code 500us}, {@code 20 ms}, {@code 1.5s}, {@code 5 minutes} or {@code 1h30m}. */
  public static Duration parse(String text) {
    if (text.length() > LONGEST_TEXT) {
      throw notATime(text);
    }
    BigDecimal nanos = BigDecimal.ZERO;
    for (String term : text.split("(?<=\\p{L})\\h*(?=\\d)", -1)) {
      Quantity time = Quantity.of(term);
      if (time == null || (unitNanos(time.unit()) == 0 && !text.strip().equals("0"))) {
        throw notATime(text);
      }
      nanos = nanos.add(time.times(unitNanos(time.unit())));
    }
    if (nanos.compareTo(BigDecimal.valueOf(LONGEST.toNanos())) > 0) {
      throw new BadInputException(quote(text) + " is above the longest time, " + format(LONGEST));
    }
    return Duration.ofNanos(nanos.longValue());
  }

  /** For people, to three digits: {@code 1.21 ms}. */
  public static String format(Duration time) {
    if (time.isZero()) {
      return "0 s";
    }
    int unit = 0;
    while (time.abs().toNanos() < unitNanos(UNITS[unit])) {
      unit++;
    }
    BigDecimal count =
        BigDecimal.valueOf(time.toNanos())
            .divide(BigDecimal.valueOf(unitNanos(UNITS[unit])), SHOWN_DIGITS);
    return Quantity.digits(count, 0) + " " + UNITS[unit];
  }

  public static String formatSeconds(double seconds) {
    return format(Duration.ofNanos(Math.round(seconds * 1e9)));
  }

  /** A span in its two largest units, to the nearest second. */
  public static String roughly(Duration span) {
    Duration rounded = span.isNegative() ? Duration.ZERO : span.plusMillis(500);
    if (rounded.toDays() > 0) {
      return rounded.toDays() + " d " + rounded.toHoursPart() + " h";
    }
    if (rounded.toHours() > 0) {
      return rounded.toHours() + " h " + rounded.toMinutesPart() + " min";
    }
    String seconds = rounded.toSecondsPart() + " s";
    return rounded.toMinutes() > 0 ? rounded.toMinutes() + " min " + seconds : seconds;
  }

  /** For files, in the largest unit that divides it: {@code 1500us}. */
  public static String exact(Duration time) {
    int unit = 0;
    while (time.toNanos() % unitNanos(UNITS[unit]) != 0) {
      unit++;
    }
    return time.isZero() ? "0s" : time.toNanos() / unitNanos(UNITS[unit]) + UNITS[unit];
  }

  private static long unitNanos(String unit) {
    return switch (unit.toLowerCase(Locale.ROOT)) {
      case "ns", "nsec", "nanosecond", "nanoseconds" -> 1L;
      case "us", "µs", "μs", "usec", "microsecond", "microseconds" -> 1_000L;
      case "ms", "msec", "millis", "millisecond", "milliseconds" -> 1_000_000L;
      case "s", "sec", "secs", "second", "seconds" -> 1_000_000_000L;
      case "m", "min", "mins", "minute", "minutes" -> 60_000_000_000L;
      case "h", "hr", "hour", "hours" -> 3_600_000_000_000L;
      case "d", "day", "days" -> 86_400_000_000_000L;
      default -> 0;
    };
  }

  private static BadInputException notATime(String text) {
    return new BadInputException(
        quote(text) + " is not a time; write a number and a unit, such as 20ms, 30s, 5min or 2h");
  }
}
