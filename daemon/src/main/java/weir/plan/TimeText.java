package weir.plan;

import static weir.policy.Wording.quote;

import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAdjusters;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.policy.BadInputException;

/** Moments as people write them, on the wall clock of the configured time zone. */
public final class TimeText {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:(?<date>\\d{4}-\\d\\d-\\d\\d)|(?<day>[a-z]{3,9}))?[ t]?"
              + "(?:(?<time>\\d{1,2}:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?) ?(?<offset>z|[+-][\\d:]{2,5})?)?");
  private static final DateTimeFormatter SHOWN =
      DateTimeFormatter.ofPattern("EEE yyyy-MM-dd HH:mm zzz", Locale.ENGLISH);

  private TimeText() {}

  /**
   * Reads {@code 19:30} (today), {@code sat 19:30} (the coming one), {@code 2026-03-29 02:30} or
   * any ISO 8601 time with an offset.
   */
  public static Instant parse(String text, ZoneId zone, Instant now) {
    String words = text.strip().toLowerCase(Locale.ROOT);
    if (words.equals("now")) {
      return now;
    }
    Matcher form = FORM.matcher(words);
    if (words.length() < 3 || !form.matches()) {
      throw notATime(text);
    }
    try {
      LocalDate date = LocalDate.ofInstant(now, zone);
      if (form.group("date") != null) {
        date = LocalDate.parse(form.group("date"));
      } else if (form.group("day") != null) {
        date = date.with(TemporalAdjusters.nextOrSame(day(form.group("day"), text)));
      }
      String time = form.group("time");
      String offset = form.group("offset");
      return date.atTime(
              time == null
                  ? LocalTime.MIDNIGHT
                  : LocalTime.parse(time.charAt(1) == ':' ? "0" + time : time))
          .atZone(offset == null ? zone : ZoneOffset.of(offset.toUpperCase(Locale.ROOT)))
          .toInstant();
    } catch (DateTimeException e) {
      throw notATime(text);
    }
  }

  /** For people: {@code Sat 2026-03-28 19:30 CET}. */
  public static String format(Instant time, ZoneId zone) {
    return SHOWN.format(time.atZone(zone));
  }

  /** For programs: {@code 2026-03-28T19:30:00+01:00}. */
  public static String iso(Instant time, ZoneId zone) {
    return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(
        OffsetDateTime.ofInstant(time.truncatedTo(ChronoUnit.SECONDS), zone));
  }

  private static DayOfWeek day(String word, String text) {
    for (DayOfWeek day : DayOfWeek.values()) {
      if (day.name().toLowerCase(Locale.ROOT).startsWith(word)) {
        return day;
      }
    }
    throw notATime(text);
  }

  private static BadInputException notATime(String text) {
    return new BadInputException(
        quote(text) + " is not a time; write 19:30, \"sat 19:30\" or 2026-03-28T19:30");
  }
}
