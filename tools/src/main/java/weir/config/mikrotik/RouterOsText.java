package weir.config.mikrotik;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalTime;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.account.UnreadableException;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Prefix;
import weir.policy.RateWindow;
import weir.policy.Rates;
import weir.policy.ShareChange;

/** Rates, times and addresses as RouterOS writes them. */
final class RouterOsText {
  private static final long DAY_MILLIS = 86_400_000;
  private static final Pattern RATE = Pattern.compile("(?i)(\\d{1,12}(?:\\.\\d{1,9})?)([kmg]?)");
  private static final Pattern CLOCK = Pattern.compile("(\\d\\d?):(\\d\\d)(?::(\\d\\d))?");
  private static final Pattern SPAN =
      Pattern.compile(
          "(?:(\\d{1,3})d)?(?:(\\d{1,4})h)?(?:(\\d{1,6})m(?!s))?(?:(\\d{1,8})s?)??(?:(\\d{1,8})ms)?");
  private static final List<String> DAYS = List.of("mon", "tue", "wed", "thu", "fri", "sat", "sun");

  private RouterOsText() {}

  /** The upload comes first, and one value serves both. Nothing is zero. */
  static Rates pair(String text, ToLongFunction<String> value) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return text.isEmpty() ? Rates.ZERO : Rates.both(value.applyAsLong(text));
    }
    return new Rates(
        value.applyAsLong(text.substring(slash + 1)), value.applyAsLong(text.substring(0, slash)));
  }

  /** Zero is for no limit. */
  static long rateBps(String text) {
    if (text.equals("unlimited")) {
      return 0;
    }
    Matcher rate = RATE.matcher(text);
    if (!rate.matches()) {
      throw new UnreadableException(quote(text) + " is not a rate; RouterOS writes 512k or 20M");
    }
    int digits =
        rate.group(2).isEmpty() ? 0 : 3 + 3 * "kmg".indexOf(rate.group(2).toLowerCase(Locale.ROOT));
    BigDecimal bps = new BigDecimal(rate.group(1)).movePointRight(digits);
    return bps.min(BigDecimal.valueOf(Limits.MAX_RATE_BPS)).longValue();
  }

  /** Reads {@code 16s}, {@code 1h30m}, {@code 00:01:00}, or bare seconds. */
  static long millis(String text) {
    Matcher clock = CLOCK.matcher(text);
    if (clock.matches()) {
      return 1_000 * (3_600 * part(clock, 1) + 60 * part(clock, 2) + part(clock, 3));
    }
    Matcher span = SPAN.matcher(text);
    if (text.isEmpty() || !span.matches()) {
      throw new UnreadableException(quote(text) + " is not a time; RouterOS writes 16s or 8h30m");
    }
    long minutes = 60 * (24 * part(span, 1) + part(span, 2)) + part(span, 3);
    return 1_000 * (60 * minutes + part(span, 4)) + part(span, 5);
  }

  /** Reads {@code 8h-17h,mon,tue}, to the nearest minute. Null for all of the week. */
  static @Nullable RateWindow window(String text, ShareChange change) {
    List<String> parts = List.of(text.split(",", -1));
    List<String> ends = List.of(parts.get(0).split("-", -1));
    if (ends.size() != 2 || Math.max(millis(ends.get(0)), millis(ends.get(1))) > DAY_MILLIS) {
      throw new UnreadableException(
          quote(text) + " is not a time of day; RouterOS writes 8h-17h,mon,tue");
    }
    Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
    for (String day : parts.subList(1, parts.size())) {
      if (!DAYS.contains(day)) {
        throw new UnreadableException(quote(day) + " is not a day; RouterOS writes mon or sun");
      }
      days.add(DayOfWeek.of(1 + DAYS.indexOf(day)));
    }
    LocalTime from = LocalTime.MIDNIGHT.plusMinutes((millis(ends.get(0)) + 30_000) / 60_000);
    LocalTime to = LocalTime.MIDNIGHT.plusMinutes((millis(ends.get(1)) + 30_000) / 60_000);
    Set<DayOfWeek> open = days.isEmpty() ? RateWindow.EVERY_DAY : Set.copyOf(days);
    return from.equals(to) && open.size() == DAYS.size()
        ? null
        : new RateWindow(open, from, to, change);
  }

  static boolean isAddress(String text) {
    int digits = 0;
    while (digits < text.length() && Character.isDigit(text.charAt(digits))) {
      digits++;
    }
    return (digits > 0 && text.startsWith(".", digits))
        || text.indexOf(':') != text.lastIndexOf(':');
  }

  /** As in RouterOS, bits past the length do not count. */
  static List<Prefix> prefixes(String text) {
    int slash = text.indexOf('/');
    try {
      if (slash < 0 || text.indexOf('.', slash) > 0) {
        return AddressText.prefixes(text);
      }
      Prefix host = AddressText.prefix(text.substring(0, slash));
      int lengthBits = Integer.parseInt(text.substring(slash + 1));
      return List.of(
          lengthBits >= 0 && lengthBits <= host.addressBits()
              ? host.withLength(lengthBits)
              : AddressText.prefix(text));
    } catch (BadInputException | NumberFormatException refusal) {
      throw new UnreadableException(quote(text) + " is not an IP address or prefix");
    }
  }

  private static long part(Matcher time, int group) {
    return time.group(group) == null ? 0 : Long.parseLong(time.group(group));
  }
}
