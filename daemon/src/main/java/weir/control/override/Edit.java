package weir.control.override;

import java.time.Instant;
import java.util.List;
import weir.control.change.BatchResult;
import weir.control.change.LayeredPolicy;
import weir.control.change.PolicyChange;
import weir.control.change.RefusedChangeException;
import weir.policy.BadInputException;
import weir.policy.Policy;

/**
 * What {@code weir set} or {@code weir unset} would do to a policy. Making one changes nothing.
 *
 * @param changed the overrides that it adds or removes
 */
public record Edit(Overridden result, List<ShareOverride> changed, List<String> warnings) {

  /** Each of {@code asked}, which have one target, replaces the override with the same key. */
  public static Edit set(Policy configured, List<ShareOverride> before, List<ShareOverride> asked) {
    if (asked.stream().map(ShareOverride::target).distinct().count() != 1) {
      throw new BadInputException("give --max, --min or --weight, for one name or address");
    }
    var layered = LayeredPolicy.of(configured, before);
    try {
      BatchResult outcome = layered.stage(List.of(new PolicyChange.SetOverrides(asked)));
      return new Edit(Overridden.of(layered), outcome.overrides(), outcome.warnings());
    } catch (RefusedChangeException e) {
      throw e.asBadInput();
    }
  }

  /** Removes all of a target's overrides, also if the configuration has since lost the target. */
  public static Edit unset(Policy configured, List<ShareOverride> before, String text) {
    try {
      return removing(configured, before, LayeredPolicy.of(configured, before).overridesOf(text));
    } catch (RefusedChangeException e) {
      throw e.asBadInput();
    }
  }

  public static Edit expire(Policy configured, List<ShareOverride> before, Instant now) {
    return removing(configured, before, before.stream().filter(o -> o.hasExpired(now)).toList());
  }

  private static Edit removing(
      Policy configured, List<ShareOverride> before, List<ShareOverride> removed) {
    List<ShareOverride> after = before.stream().filter(o -> !removed.contains(o)).toList();
    return new Edit(Overridden.of(configured, after), removed, List.of());
  }
}
