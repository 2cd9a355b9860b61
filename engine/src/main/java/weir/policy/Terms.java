package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a member was sold beyond its {@link Share}: how its rates move with the hour and with use.
 * The engine never reads them. The daemon works out from them the share that is in force.
 *
 * @param plan the plan that the member is on, whose keys it already holds
 * @param schedule the first window that is open counts
 * @param percentile of the five-minute rates, for billing; zero if no samples are kept
 */
@API(status = INTERNAL)
public record Terms(
    @Nullable String plan, List<Quota> quotas, List<RateWindow> schedule, int percentile) {
  public static final Terms NONE = new Terms(null, List.of(), List.of(), 0);

  public static Terms ofSchedule(List<RateWindow> schedule) {
    return schedule.isEmpty() ? NONE : new Terms(null, List.of(), schedule, 0);
  }
}
