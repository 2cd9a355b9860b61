package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** An entry of {@code plans}: what a session has wherever it does not set a key of its own. */
@API(status = INTERNAL)
public record ServicePlan(@Nullable String parent, Share share, Treatment treatment, Terms terms) {
  /** What a session on no plan starts from. */
  public static final ServicePlan NONE =
      new ServicePlan(null, Share.DEFAULT, Treatment.DEFAULT, Terms.NONE);
}
