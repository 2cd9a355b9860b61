package weir.config.tc;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import weir.config.tc.Filters.Reached;
import weir.config.tc.Shaping.Limit;
import weir.config.tc.Shaping.Rule;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** The two ways to limit what enters an interface: policers, and a detour through an ifb device. */
final class Ingress {
  private final Device device;
  private final List<Reached> filters;

  Ingress(Device device, Origin origin) {
    this.device = device;
    Filters all = device.filtersByQdisc.get(Device.INGRESS);
    try {
      filters = all == null ? List.of() : all.inOrder().getOrDefault(Device.INGRESS, List.of());
    } catch (Refusal refusal) {
      throw new BadInputException(origin, refusal.reason());
    }
  }

  List<String> redirectDevices(Notes notes) {
    List<String> names = new ArrayList<>();
    for (Reached reached : filters) {
      String name = reached.filter().redirectDevice;
      if (name != null) {
        names.add(name);
        if (reached.condition().bytes().keySet().stream().anyMatch(offset -> offset >= 0)) {
          notes.add(
              reached.filter().origin,
              "only some traffic is redirected here; Weir applies the classes to all of it");
        }
      }
    }
    return names;
  }

  /** Each policer as a cap. */
  Optional<Shaping> policing(Notes notes) {
    Map<Filter, String> names = new HashMap<>();
    List<Limit> limits = new ArrayList<>();
    List<Rule> rules = new ArrayList<>();
    for (Reached reached : filters) {
      Filter filter = reached.filter();
      if (filter.policeBps > 0 && !names.containsKey(filter)) {
        String name = "police-" + (names.size() + 1);
        names.put(filter, name);
        limits.add(
            new Limit(name, null, 0, filter.policeBps, Limit.LEAST_QUANTUM_BYTES, filter.origin));
        notes.add(filter.origin, "an ingress policer became a max, which queues before it drops");
      }
      if (filter.redirectDevice == null) {
        String leaf = names.getOrDefault(filter, Shaping.UNSHAPED);
        rules.add(new Rule(reached.condition(), leaf, filter.origin));
      }
    }
    return limits.stream()
        .findFirst()
        .map(
            first ->
                new Shaping(device.name, true, 0, limits, rules, Shaping.UNSHAPED, first.origin()));
  }
}
