package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.temporal.TemporalAdjusters;
import java.util.Locale;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One step of a quota: past this many bytes in a period, this cap until the period ends.
 *
 * @param resetDay the first day of the period: of the month, or of the week from 1 for Monday
 * @param direction the one that counts, or null for both together
 */
@API(status = INTERNAL)
public record Quota(
    long amountBytes, Period per, int resetDay, @Nullable Direction direction, Rates max) {

  /** Each starts at midnight. */
  public enum Period {
    DAY,
    WEEK,
    MONTH;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The first day of the period that holds this day. */
  public LocalDate start(LocalDate day) {
    return switch (per) {
      case DAY -> day;
      case WEEK -> day.with(TemporalAdjusters.previousOrSame(DayOfWeek.of(resetDay)));
      case MONTH -> {
        LocalDate reset = resetIn(YearMonth.from(day));
        yield reset.isAfter(day) ? resetIn(YearMonth.from(day).minusMonths(1)) : reset;
      }
    };
  }

  /** The first day of the period after the one that holds this day. */
  public LocalDate nextStart(LocalDate day) {
    return switch (per) {
      case DAY -> day.plusDays(1);
      case WEEK -> start(day).plusWeeks(1);
      case MONTH -> resetIn(YearMonth.from(start(day)).plusMonths(1));
    };
  }

  public long countedBytes(long downBytes, long upBytes) {
    if (direction == null) {
      return downBytes + upBytes;
    }
    return direction == Direction.DOWN ? downBytes : upBytes;
  }

  /** A month that is too short for the day resets on its last. */
  private LocalDate resetIn(YearMonth month) {
    return month.atDay(Math.min(resetDay, month.lengthOfMonth()));
  }
}
