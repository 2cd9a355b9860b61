package weir.plan;

import static weir.policy.Wording.quote;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;

/**
 * What {@code weir usage} and its route ask for, as it was typed.
 *
 * @param name of a session or a group, or a host's address; null for all
 * @param from a day or a month
 * @param to the last day or month that counts
 * @param by "day" or "month" for a row for each; null for one row
 */
public record UsageQuery(
    @Nullable String name,
    @Nullable String from,
    @Nullable String to,
    @Nullable String by,
    boolean withHosts) {
  private static final int MOST_YEARS = 30;

  /**
   * The present month, unless told. With one end given, the other is the month's start, or today.
   */
  public Days days(LocalDate today) {
    if (from == null && to == null) {
      return Days.of(YearMonth.from(today));
    }
    LocalDate end = to == null ? today.plusDays(1) : parse("to", to).end();
    LocalDate first =
        from == null ? end.minusDays(1).withDayOfMonth(1) : parse("from", from).first();
    if (!first.isBefore(end)) {
      throw new BadInputException("from, %s, is after to, %s".formatted(first, end.minusDays(1)));
    }
    return new Days(first, end);
  }

  /** The periods that get a row each. */
  public List<Days> periods(Days days) {
    if (by == null) {
      return List.of(days);
    }
    if (days.first().plusYears(MOST_YEARS).isBefore(days.end())) {
      throw new BadInputException("by %s takes at most %d years".formatted(by, MOST_YEARS));
    }
    return isByDay() ? days.byDay() : days.byMonth();
  }

  /** What a row calls its period: null, a date or a month. */
  public @Nullable String label(Days period) {
    if (by == null) {
      return null;
    }
    return isByDay() ? period.first().toString() : YearMonth.from(period.first()).toString();
  }

  /** Why there is no report of the name. */
  public String nobody() {
    return quote(String.valueOf(name)) + " is no session, and no host that has used anything";
  }

  private boolean isByDay() {
    return switch (String.valueOf(by).toLowerCase(Locale.ROOT)) {
      case "day" -> true;
      case "month" -> false;
      default -> throw new BadInputException("by is day or month");
    };
  }

  private static Days parse(String key, String text) {
    try {
      if (text.matches("\\d{4}-\\d\\d")) {
        return Days.of(YearMonth.parse(text));
      }
      if (text.matches("\\d{4}-\\d\\d-\\d\\d")) {
        return new Days(LocalDate.parse(text), LocalDate.parse(text).plusDays(1));
      }
    } catch (DateTimeException ignored) {
      // A day that no calendar has gets the same advice.
    }
    throw new BadInputException(
        "%s: %s is not a date; write a day such as 2026-03-15, or a month such as 2026-03"
            .formatted(key, quote(text)));
  }
}
