package weir.control.change;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.change.layers.Layers;
import weir.control.change.layers.Targets;
import weir.control.change.layers.WrittenMembers;
import weir.control.override.ShareOverride;
import weir.policy.Prefix;
import weir.policy.Selector;

/** Where hosts are MAC addresses, lets any IP address that one was seen with stand for it. */
final class SeenHosts {
  /** A host with an override leaves its table, and the operator may use the same address again. */
  private final Map<Prefix, String> overridden = new HashMap<>();

  private Function<Prefix, @Nullable Host> finder = address -> null;

  void findWith(Function<Prefix, @Nullable Host> newFinder) {
    finder = newFinder;
  }

  PolicyChange translate(PolicyChange change, Layers layers) {
    if (change instanceof PolicyChange.SetOverrides set) {
      List<ShareOverride> overrides =
          set.overrides().stream().map(o -> o.withTarget(translate(o.target(), layers))).toList();
      return new PolicyChange.SetOverrides(overrides);
    }
    return change instanceof PolicyChange.UnsetOverrides unset
        ? new PolicyChange.UnsetOverrides(translate(unset.target(), layers))
        : change;
  }

  /** A name, or an address that has overrides of its own, stands for itself. */
  String translate(String target, Layers layers) {
    WrittenMembers members = layers.written().members();
    Set<String> targets = layers.overrides().byTarget().keySet();
    if (members.byMacSessions().isEmpty()
        || members.has(target)
        || !(Targets.asAddress(target) instanceof Selector.Ip ip)
        || targets.contains(ip.prefix().toString())) {
      return target;
    }
    overridden.values().retainAll(targets);
    Host host = finder.apply(ip.prefix());
    if (host != null) {
      overridden.put(ip.prefix(), host.toString());
    }
    return overridden.getOrDefault(ip.prefix(), target);
  }
}
