package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The plans on offer, and what else a policy's {@link Terms} need that belongs to no member.
 *
 * @param timeZone null for the system's
 */
@API(status = INTERNAL)
public record Catalog(
    Map<String, ServicePlan> plans, List<RateWindow> linkSchedule, @Nullable ZoneId timeZone) {
  public static final Catalog EMPTY = new Catalog(Map.of(), List.of(), null);

  private static final int MOST_NAMES_LISTED = 12;

  /** Throws {@link BadInputException} if there is no such plan. */
  public ServicePlan plan(String name) {
    ServicePlan plan = plans.get(name);
    if (plan == null) {
      throw new BadInputException("there is no plan " + Wording.quote(name) + advice(name));
    }
    return plan;
  }

  private String advice(String name) {
    if (plans.isEmpty()) {
      return "; set it under plans, as in plans.home { max = 100mbit }";
    }
    String hint = Wording.hint(name, plans.keySet());
    return hint.isEmpty() && plans.size() <= MOST_NAMES_LISTED
        ? "; the plans are " + String.join(", ", new TreeSet<>(plans.keySet()))
        : hint;
  }
}
