package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What gives a member the rates that it has now, where those are not simply its own.
 *
 * @param reason one of written, plan, schedule, quota and override
 * @param text the reason and its end, for people
 * @param until in ISO 8601, or null if no end is in sight
 * @param quotas how much of each is used, for people
 */
@API(status = INTERNAL)
public record RateCause(String reason, String text, @Nullable String until, List<String> quotas) {
  /** Whether the rates differ from those that the member and its plan are written with. */
  public boolean departsFromPlan() {
    return !reason.equals("written") && !reason.equals("plan");
  }
}
