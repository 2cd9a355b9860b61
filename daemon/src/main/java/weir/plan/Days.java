package weir.plan;

import java.time.LocalDate;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;

/** A run of days, with the first and without the {@code end}. */
public record Days(LocalDate first, LocalDate end) {
  public static Days of(YearMonth month) {
    return new Days(month.atDay(1), month.plusMonths(1).atDay(1));
  }

  public boolean holds(LocalDate day) {
    return !day.isBefore(first) && day.isBefore(end);
  }

  public boolean isWholeMonth() {
    return equals(of(YearMonth.from(first)));
  }

  /** Cut wherever a month starts. */
  public List<Days> byMonth() {
    List<Days> parts = new ArrayList<>();
    for (LocalDate day = first; day.isBefore(end); day = parts.get(parts.size() - 1).end()) {
      LocalDate nextMonth = day.withDayOfMonth(1).plusMonths(1);
      parts.add(new Days(day, nextMonth.isBefore(end) ? nextMonth : end));
    }
    return parts;
  }

  public List<Days> byDay() {
    return first.datesUntil(end).map(day -> new Days(day, day.plusDays(1))).toList();
  }
}
