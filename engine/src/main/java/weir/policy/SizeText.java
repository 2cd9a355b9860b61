package weir.policy;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers of bytes as people write them. kB is 1000; KiB and, as in tc and HOCON, k are 1024. */
public final class SizeText {
  private static final long LARGEST_BYTES = 1L << 40;
  private static final MathContext SHOWN_DIGITS = new MathContext(4);
  private static final String[] UNITS = {"B", "KiB", "MiB", "GiB"};

  private SizeText() {}

  /** Reads {@code 1514}, {@code 64kB}, {@code 16 KiB} or {@code 1.5MB}. */
  public static long parse(String text) {
    Quantity size = Quantity.of(text);
    if (size == null || unitBytes(size.unit()) == 0) {
      throw new BadInputException(
          quote(text) + " is not a size; write bytes, such as 3000B, 64kB or 16MiB");
    }
    BigDecimal bytes = size.times(unitBytes(size.unit()));
    if (bytes.compareTo(BigDecimal.valueOf(LARGEST_BYTES)) > 0) {
      throw new BadInputException(
          quote(text) + " is above the largest size, " + format(LARGEST_BYTES));
    }
    return bytes.longValue();
  }

  /** For people, to four digits: {@code 1.5 MiB}. */
  public static String format(long sizeBytes) {
    int unit = Math.min(UNITS.length - 1, (63 - Long.numberOfLeadingZeros(sizeBytes | 1)) / 10);
    BigDecimal count =
        BigDecimal.valueOf(sizeBytes).divide(BigDecimal.valueOf(1L << (10 * unit)), SHOWN_DIGITS);
    return Quantity.digits(count, 0) + " " + UNITS[unit];
  }

  /** For files, in the largest unit that divides it: {@code 16KiB}. */
  public static String exact(long sizeBytes) {
    int unit = Math.min(UNITS.length - 1, Long.numberOfTrailingZeros(sizeBytes) % 64 / 10);
    return (sizeBytes >> (10 * unit)) + UNITS[unit];
  }

  private static long unitBytes(String unit) {
    return switch (unit.toLowerCase(Locale.ROOT)) {
      case "", "b", "byte", "bytes" -> 1;
      case "kb" -> 1_000;
      case "mb" -> 1_000_000;
      case "gb" -> 1_000_000_000;
      case "k", "kib" -> 1L << 10;
      case "m", "mib" -> 1L << 20;
      case "g", "gib" -> 1L << 30;
      default -> 0;
    };
  }
}
