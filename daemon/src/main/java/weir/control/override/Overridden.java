package weir.control.override;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.config.Validation;
import weir.policy.BadInputException;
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
    if (overrides.isEmpty()) {
      return new Overridden(configured, List.of(), Map.of(), Map.of());
    }
    Map<String, List<ShareOverride>> byTarget = new LinkedHashMap<>();
    overrides.forEach(o -> byTarget.computeIfAbsent(o.target(), t -> new ArrayList<>()).add(o));
    var targets = new Targets(configured);
    var named = new ArrayList<TargetValues>();
    var hosts = new ArrayList<TargetValues>();
    Map<String, String> waiting = new LinkedHashMap<>();
    byTarget.forEach(
        (text, values) -> {
          try {
            Targets.Target target = targets.find(text);
            (target instanceof Targets.HostTarget ? hosts : named)
                .add(new TargetValues(text, target, values));
          } catch (BadInputException e) {
            waiting.put(text, String.valueOf(e.getMessage()));
          }
        });

    List<TargetValues> entries = admissible(configured, named, waiting);
    entries.addAll(hosts);
    Map<String, Share> shares = new HashMap<>();
    return new Overridden(
        lay(configured, entries, shares), List.copyOf(overrides), shares, waiting);
  }

  /** Under qos-fq a new rate may break a delay bound. Only then are they tried one by one. */
  private static List<TargetValues> admissible(
      Policy configured, List<TargetValues> entries, Map<String, String> waiting) {
    try {
      Validation.check(lay(configured, entries, new HashMap<>()));
      return entries;
    } catch (BadInputException someDoNotFit) {
      List<TargetValues> admitted = new ArrayList<>();
      for (TargetValues entry : entries) {
        admitted.add(entry);
        try {
          Validation.check(lay(configured, admitted, new HashMap<>()));
        } catch (BadInputException e) {
          admitted.remove(entry);
          waiting.put(entry.text(), String.valueOf(e.getMessage()));
        }
      }
      return admitted;
    }
  }

  private static Policy lay(
      Policy configured, List<TargetValues> entries, Map<String, Share> shares) {
    var overlay = new Overlay(configured);
    entries.forEach(e -> shares.put(e.text(), overlay.apply(e.target(), e.values())));
    return overlay.policy();
  }

  private record TargetValues(String text, Targets.Target target, List<ShareOverride> values) {}
}
