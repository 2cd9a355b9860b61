package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.DayOfWeek;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.Set;
import org.apiguardian.api.API;

/**
 * An entry of a schedule: other rates between two times on the wall clock.
 *
 * @param days those on which the window opens
 * @param to the first time outside it, which is on the next day unless it is after {@code from}
 * @param change on the link, its {@code max} is the link's rate
 */
@API(status = INTERNAL)
public record RateWindow(Set<DayOfWeek> days, LocalTime from, LocalTime to, ShareChange change) {
  public static final Set<DayOfWeek> EVERY_DAY = Set.of(DayOfWeek.values());

  public boolean isOpenAt(LocalDateTime wallClock) {
    DayOfWeek day = wallClock.getDayOfWeek();
    boolean hasOpenedToday = days.contains(day) && !wallClock.toLocalTime().isBefore(from);
    boolean isBeforeEnd = wallClock.toLocalTime().isBefore(to);
    return to.isAfter(from)
        ? hasOpenedToday && isBeforeEnd
        : hasOpenedToday || (isBeforeEnd && days.contains(day.minus(1)));
  }
}
