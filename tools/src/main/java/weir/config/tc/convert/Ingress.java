package weir.config.tc.convert;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.Filter;
import weir.config.tc.state.FilterTables;
import weir.config.tc.state.FilterTables.Reached;
import weir.config.tc.state.TcDevice;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** The two ways to limit what enters an interface: policers, and a detour through an ifb device. */
public final class Ingress {
  private final TcDevice device;
  private final List<Reached> filters;

  public Ingress(TcDevice device, Origin origin) {
    this.device = device;
    FilterTables all = device.filtersByQdisc.get(TcDevice.INGRESS);
    try {
      filters = all == null ? List.of() : all.inOrder().getOrDefault(TcDevice.INGRESS, List.of());
    } catch (TcInputException refusal) {
      throw new BadInputException(origin, refusal.reason());
    }
  }

  public List<String> redirectDevices(ImportNotes notes) {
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
  Optional<ShapedDirection> policing(ImportNotes notes) {
    Map<Filter, String> names = new HashMap<>();
    List<ClassRates> limits = new ArrayList<>();
    List<LeafRule> rules = new ArrayList<>();
    for (Reached reached : filters) {
      Filter filter = reached.filter();
      if (filter.policeBps > 0 && !names.containsKey(filter)) {
        String name = "police-" + (names.size() + 1);
        names.put(filter, name);
        limits.add(
            new ClassRates(
                name, null, 0, filter.policeBps, ClassRates.LEAST_QUANTUM_BYTES, filter.origin));
        notes.add(filter.origin, "an ingress policer became a max, which queues before it drops");
      }
      if (filter.redirectDevice == null) {
        String leaf = names.getOrDefault(filter, ShapedDirection.UNSHAPED);
        rules.add(new LeafRule(reached.condition(), leaf, filter.origin));
      }
    }
    return limits.stream()
        .findFirst()
        .map(
            first ->
                new ShapedDirection(
                    device.name, true, 0, limits, rules, ShapedDirection.UNSHAPED, first.origin()));
  }
}
