package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What gives a member the rates that it has now, where those are not simply its own.
 *
 * @param reason {@code plan}, {@code schedule}, {@code quota} or {@code override}
 * @param text the reason and its end, for people
 * @param until in ISO 8601, or null if no end is in sight
 */
@API(status = INTERNAL)
public record RateCause(String reason, String text, @Nullable String until) {
  /** Whether the rates differ from those that the member and its plan are written with. */
  public boolean departsFromPlan() {
    return !reason.equals("plan");
  }
}
