package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;
import org.apiguardian.api.API;

/** Amounts of traffic as they are sold, where a GB is 10^9 bytes. */
@API(status = INTERNAL)
public final class VolumeText {
  private static final long LARGEST_BYTES = 1_000_000_000_000_000_000L;
  private static final MathContext SHOWN_DIGITS = new MathContext(4);
  private static final String[] UNITS = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  private static final String PREFIXES = "kmgtp";

  private VolumeText() {}

  /** Reads {@code 500GB}, {@code 1.5 TB} or {@code 20GiB}. A bare "G" might be either. */
  public static long parse(String text) {
    Quantity amount = Quantity.of(text);
    long unitBytes = amount == null ? 0 : unitBytes(amount.unit().toLowerCase(Locale.ROOT));
    if (amount == null || unitBytes == 0) {
      throw new BadInputException(
          quote(text) + " is not an amount; write bytes with a unit, such as 500MB, 20GB or 1TB");
    }
    BigDecimal bytes = amount.times(unitBytes);
    if (bytes.compareTo(BigDecimal.ONE) < 0
        || bytes.compareTo(BigDecimal.valueOf(LARGEST_BYTES)) > 0) {
      throw new BadInputException(quote(text) + " is not an amount from 1 B to 1000 PB");
    }
    return bytes.longValue();
  }

  /** For people, to four digits: {@code 81.25 GB}. */
  public static String format(long bytes) {
    BigDecimal rounded = BigDecimal.valueOf(bytes).round(SHOWN_DIGITS);
    int unit = (rounded.precision() - rounded.scale() - 1) / 3;
    return Quantity.digits(rounded, 3 * unit) + " " + UNITS[unit];
  }

  /** For files, in the largest unit that divides it: {@code 1500GB}. */
  public static String exact(long bytes) {
    long count = bytes;
    int unit = 0;
    for (; count % 1_000 == 0 && unit < PREFIXES.length(); unit++) {
      count /= 1_000;
    }
    return count + UNITS[unit];
  }

  private static long unitBytes(String unit) {
    if (unit.matches("|b|bytes?")) {
      return 1;
    }
    int power = PREFIXES.indexOf(unit.charAt(0)) + 1;
    return switch (power == 0 ? "" : unit.substring(1)) {
      case "b" -> BigDecimal.TEN.pow(3 * power).longValue();
      case "ib" -> 1L << (10 * power);
      default -> 0;
    };
  }
}
