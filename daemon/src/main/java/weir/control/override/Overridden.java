package weir.control.override;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.control.change.LayeredPolicy;
import weir.policy.Policy;
import weir.policy.Share;

/**
 * A configured policy with overrides laid over it. An override never gets a configuration refused:
 * one that does not fit waits until it does.
 *
 * @param shares what each target that is in force has now
 * @param waiting for each of the other targets, why not
 */
public record Overridden(
    Policy policy,
    List<ShareOverride> overrides,
    Map<String, Share> shares,
    Map<String, String> waiting) {

  public static Overridden of(Policy configured, List<ShareOverride> overrides) {
    return overrides.isEmpty()
        ? new Overridden(configured, List.of(), Map.of(), Map.of())
        : of(LayeredPolicy.of(configured, overrides));
  }

  static Overridden of(LayeredPolicy layered) {
    List<ShareOverride> overrides = layered.overrides();
    Map<String, String> waiting = layered.waitingOverrides();
    Map<String, Share> shares = new HashMap<>();
    for (ShareOverride override : overrides) {
      if (!waiting.containsKey(override.target())) {
        shares.computeIfAbsent(override.target(), layered::share);
      }
    }
    return new Overridden(layered.plan().policy(), overrides, shares, waiting);
  }
}
