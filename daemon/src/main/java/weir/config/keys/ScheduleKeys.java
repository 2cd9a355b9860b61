package weir.config.keys;

import static weir.policy.Wording.quote;

import java.time.DayOfWeek;
import java.time.LocalTime;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.Keywords;
import weir.config.Section;
import weir.policy.BadInputException;
import weir.policy.RateWindow;
import weir.policy.ShareChange;

/** {@code schedule}: windows on the wall clock, each with other rates. */
public final class ScheduleKeys {
  private static final int MAX_WINDOWS = 64;
  private static final Pattern TIME = Pattern.compile("(\\d{1,2}):([0-5]\\d)(?::([0-5]\\d))?");

  private ScheduleKeys() {}

  /** The link's windows set its {@code rate}. */
  public static List<RateWindow> ofLink(Section link) {
    return read(
        link,
        window -> {
          ShareKeys.requireOneDirection(window, "rate");
          return ShareChange.ofMax(ShareKeys.finiteRates(window, "rate"));
        });
  }

  static List<RateWindow> read(Section member) {
    return read(
        member,
        window -> {
          if (!window.has("min") && !window.has("weight") && !window.has("max")) {
            window.refuseMissing("max", "max = 100mbit, a min or a weight");
          }
          return ShareKeys.change(window);
        });
  }

  private static List<RateWindow> read(Section owner, Function<Section, ShareChange> rates) {
    List<RateWindow> windows =
        owner.objects(
            "schedule",
            window ->
                new RateWindow(
                    days(window),
                    window.require("from", ScheduleKeys::start, LocalTime.MIDNIGHT, "\"18:00\""),
                    window.require("to", ScheduleKeys::time, LocalTime.MIDNIGHT, "\"23:00\""),
                    rates.apply(window)));
    if (windows.size() > MAX_WINDOWS) {
      owner.refuse("schedule", "more than the limit of " + MAX_WINDOWS + " windows");
    }
    return windows;
  }

  private static Set<DayOfWeek> days(Section window) {
    if (window.isEmptyList("days")) {
      window.refuse("days", "the list is empty; fill it, or remove the key for every day");
    }
    Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
    window.list("days", ScheduleKeys::days).forEach(days::addAll);
    return days.isEmpty() ? RateWindow.EVERY_DAY : Set.copyOf(days);
  }

  /** Reads {@code sat}, {@code mon-fri}, {@code fri-mon} or {@code "mon, wed"}. */
  private static Set<DayOfWeek> days(String text) {
    Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
    for (String range : text.split(",", -1)) {
      String[] ends = range.split("[-\u2013]", 2);
      DayOfWeek last = day(ends[ends.length - 1]);
      days.add(last);
      for (DayOfWeek day = day(ends[0]); day != last; day = day.plus(1)) {
        days.add(day);
      }
    }
    return days;
  }

  static DayOfWeek day(String text) {
    String word = Keywords.normal(text);
    for (DayOfWeek day : DayOfWeek.values()) {
      if (word.length() >= 3 && Keywords.of(day).startsWith(word)) {
        return day;
      }
    }
    throw new BadInputException(
        quote(text.strip()) + " is not a day; write mon, tue, wed, thu, fri, sat or sun");
  }

  private static LocalTime start(String text) {
    if (text.strip().startsWith("24:")) {
      throw new BadInputException("a day starts at \"00:00\"");
    }
    return time(text);
  }

  private static LocalTime time(String text) {
    Matcher form = TIME.matcher(text.strip().replaceFirst("^24:00(:00)?$", "00:00"));
    if (!form.matches() || Integer.parseInt(form.group(1)) > 23) {
      throw new BadInputException(
          quote(text) + " is not a time of day; write \"00:00\" to \"24:00\"");
    }
    return LocalTime.of(
        Integer.parseInt(form.group(1)),
        Integer.parseInt(form.group(2)),
        form.group(3) == null ? 0 : Integer.parseInt(form.group(3)));
  }
}
