package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.UnreadableException;

/** Numbers, rates and handles as tc reads them, which is not always as people do. */
public final class TcText {
  private static final Pattern RATE =
      Pattern.compile(
          "\\+?(?:0x(?<hex>\\p{XDigit}{1,15}?)|(?<decimal>(?:\\d{1,20}\\.?\\d{0,20}|\\.\\d{1,20})"
              + "(?:e[+-]?\\d{1,2})?))(?:(?:(?<prefix>[kmgt])(?<binary>i)?)?(?<unit>bit|bps))?");
  private static final Pattern HANDLE =
      Pattern.compile("(?:(?:0[xX])?0*(\\p{XDigit}{0,4}):)?(?:0[xX])?0*(\\p{XDigit}{0,4})");
  private static final BigDecimal MOST_BPS = BigDecimal.valueOf(1L << 46);

  private TcText() {}

  /** A rate in bit/s, rounded down to whole bytes as the kernel keeps it. */
  static long rateBps(String text) {
    if (text.endsWith("%")) {
      throw new UnreadableException(
          quote(text)
              + " is a part of the speed that the interface reported, which the text does not"
              + " give. Write the rate, or import from the live interface with --dev");
    }
    Matcher rate = RATE.matcher(text.toLowerCase(Locale.ROOT));
    if (!rate.matches()) {
      throw new UnreadableException(
          quote(text) + " is not a rate that tc accepts. Write it like 512kbit or 10mbit");
    }
    BigDecimal bps =
        rate.group("hex") != null
            ? BigDecimal.valueOf(Long.parseLong(rate.group("hex"), 16))
            : new BigDecimal(rate.group("decimal"));
    if (rate.group("prefix") != null) {
      BigDecimal base = BigDecimal.valueOf(rate.group("binary") == null ? 1000 : 1024);
      bps = bps.multiply(base.pow(1 + "kmgt".indexOf(rate.group("prefix"))));
    }
    if (countsBytes(text)) {
      bps = bps.multiply(BigDecimal.valueOf(8));
    }
    return bps.min(MOST_BPS).longValue() / 8 * 8;
  }

  static boolean countsBytes(String rate) {
    return rate.toLowerCase(Locale.ROOT).endsWith("bps");
  }

  /** A class id, {@code major:minor} in hexadecimal. Without a colon it is a minor. */
  static int classId(String text) {
    Matcher handle = HANDLE.matcher(text);
    if (text.isEmpty() || !handle.matches()) {
      throw new UnreadableException(
          quote(text) + " is not a tc id, which is two hexadecimal numbers up to ffff:ffff");
    }
    int major = handle.group(1) == null ? 0 : Integer.parseInt("0" + handle.group(1), 16);
    return major << 16 | Integer.parseInt("0" + handle.group(2), 16);
  }

  /** A qdisc's handle, where the colon may be left out. */
  static int qdiscId(String text) {
    return qdiscOf(classId(text.contains(":") ? text : text + ":"));
  }

  public static int qdiscOf(int classId) {
    return classId & 0xffff_0000;
  }

  public static String name(int classId) {
    int minor = classId & 0xffff;
    return Integer.toHexString(classId >>> 16)
        + ":"
        + (minor == 0 ? "" : Integer.toHexString(minor));
  }

  /** A number as C reads it: hexadecimal after 0x, octal after 0. */
  public static long number(String text, long most) {
    boolean isHex = text.startsWith("0x") || text.startsWith("0X");
    return inRadix(text, isHex ? 16 : text.startsWith("0") ? 8 : 10, most);
  }

  static long hex(String text, long most) {
    return inRadix(text, 16, most);
  }

  static long decimal(String text, long most) {
    return inRadix(text, 10, most);
  }

  private static long inRadix(String text, int radix, long most) {
    boolean isMarked = radix == 16 && text.regionMatches(true, 0, "0x", 0, 2);
    String digits = isMarked ? text.substring(2) : text;
    if (!digits.isEmpty()
        && digits.length() <= 24
        && digits.chars().allMatch(c -> c < 128 && Character.digit(c, radix) >= 0)) {
      var value = new BigInteger(digits, radix);
      if (value.compareTo(BigInteger.valueOf(most)) <= 0) {
        return value.longValue();
      }
    }
    String limit = radix == 16 ? "0x" + Long.toHexString(most) : Long.toString(most);
    throw new UnreadableException(quote(text) + " is not a number from 0 to " + limit);
  }
}
