package weir.policy;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Rates as people write them. Prefixes are decimal, and no digit passes through floating point. */
public final class RateText {
  /** What {@link #unitBps} gives for a word that is no unit of bits per second. */
  public static final long NO_UNIT = 0;

  private static final Pattern UNIT =
      Pattern.compile(
          "(kilo|mega|giga|[kmgt])?(bits?(?:/s|/sec|ps)?|bps|b/s|b/sec|b)?",
          Pattern.CASE_INSENSITIVE);
  private static final Pattern BYTES = Pattern.compile("[kKmMgGtT]?B(?i:/s|/sec)?|(?i).*bytes?.*");
  private static final Pattern BYTES_TO_TC = Pattern.compile("[kmgt]?bps|[kKmMgGtT]?Bps");
  private static final String[] PREFIXES = {"", "k", "M", "G"};
  private static final MathContext SHOWN_DIGITS = new MathContext(4);

  private RateText() {}

  /** Reads {@code 64kbit}, {@code 1.5gbit}, {@code 50 Mbit/s}, {@code 50 Mbps} or {@code 256k}. */
  public static long parse(String text) {
    Quantity rate = Quantity.of(text);
    if (rate == null) {
      throw new BadInputException(
          quote(text) + " is not a rate; write a number and a unit, such as 50mbit or 1.5gbit");
    }
    String unit = rate.unit();
    String number = rate.number().toPlainString();
    if (unit.isEmpty()) {
      throw new BadInputException(
          "%s has no unit; write %skbit, %smbit or %sgbit"
              .formatted(quote(text), number, number, number));
    }
    if (BYTES_TO_TC.matcher(unit).matches()) {
      String bits = unit.substring(0, unit.length() - 3).toLowerCase(Locale.ROOT) + "bit";
      String eightfold = Quantity.digits(rate.times(8), 0);
      throw new BadInputException(
          "%s is bytes to tc and bits to everyone else; write %s%s for bits or %s%s for bytes"
              .formatted(quote(text), number, bits, eightfold, bits));
    }
    return bps(text, rate.number(), requireUnit(text, unit));
  }

  /** The bits per second of one unit, with {@code mbps} as megabits; or {@link #NO_UNIT}. */
  public static long unitBps(String unit) {
    Matcher form = UNIT.matcher(unit);
    if (unit.isEmpty() || !form.matches() || BYTES.matcher(unit).matches()) {
      return NO_UNIT;
    }
    return switch (Character.toLowerCase(unit.charAt(0))) {
      case 'k' -> 1_000L;
      case 'm' -> 1_000_000L;
      case 'g' -> 1_000_000_000L;
      case 't' -> 1_000_000_000_000L;
      default -> 1;
    };
  }

  /** As {@link #unitBps}, but refuses the text that the unit came from if it is none. */
  public static long requireUnit(String text, String unit) {
    long unitBps = unitBps(unit);
    if (unitBps == NO_UNIT) {
      throw new BadInputException(
          quote(text)
              + (BYTES.matcher(unit).matches() ? " is in bytes" : " has an unknown unit")
              + "; write the rate in kbit, mbit or gbit");
    }
    return unitBps;
  }

  /** The rate of a number of units, which must be within the limits. The text is for the error. */
  public static long bps(String text, BigDecimal number, long unitBps) {
    BigDecimal bps = number.multiply(BigDecimal.valueOf(unitBps));
    if (bps.compareTo(BigDecimal.valueOf(Limits.MIN_RATE_BPS)) < 0) {
      throw new BadInputException(
          quote(text) + " is below the lowest rate, " + format(Limits.MIN_RATE_BPS));
    }
    if (bps.compareTo(BigDecimal.valueOf(Limits.MAX_RATE_BPS)) > 0) {
      throw new BadInputException(
          quote(text) + " is above the highest rate, " + format(Limits.MAX_RATE_BPS));
    }
    return bps.setScale(0, RoundingMode.HALF_UP).longValueExact();
  }

  /** For people, to four digits: {@code 2.5 Mbit/s}. */
  public static String format(long rateBps) {
    if (rateBps >= Rates.UNLIMITED_BPS) {
      return "unlimited";
    }
    BigDecimal shown = BigDecimal.valueOf(rateBps).round(SHOWN_DIGITS);
    int prefix = prefix(shown.longValue());
    return Quantity.digits(shown, 3 * prefix) + " " + PREFIXES[prefix] + "bit/s";
  }

  /** For files, with every digit: {@code 1.234567mbit}. */
  public static String exact(long rateBps) {
    if (rateBps >= Rates.UNLIMITED_BPS) {
      return "unlimited";
    }
    int prefix = prefix(rateBps);
    return Quantity.digits(BigDecimal.valueOf(rateBps), 3 * prefix)
        + PREFIXES[prefix].toLowerCase(Locale.ROOT)
        + "bit";
  }

  private static int prefix(long rateBps) {
    return Math.min(PREFIXES.length - 1, (Long.toString(rateBps).length() - 1) / 3);
  }
}
