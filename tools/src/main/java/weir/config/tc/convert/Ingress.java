package weir.config.tc.convert;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.Filter;
import weir.config.tc.state.FilterTables;
import weir.config.tc.state.FilterTables.Reached;
import weir.config.tc.state.TcDevice;
import weir.policy.BadInputException;
import weir.policy.Link.Overhead;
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
    } catch (UnreadableException refusal) {
      throw new BadInputException(origin, refusal.reason());
    }
  }

  public List<String> redirectDevices(ImportNotes notes) {
    List<String> names = new ArrayList<>();
    for (Reached reached : filters) {
      String name = reached.filter().redirectDevice;
      if (name != null) {
        names.add(name);
        notes.carried(reached.filter().origin, "filters");
        if (reached.condition().bytes().keySet().stream().anyMatch(offset -> offset >= 0)) {
          notes.approximated(
              reached.filter().origin,
              "only some traffic is redirected here; Weir applies the classes to all of it");
        }
      }
    }
    return names;
  }

  /** Each policer as a cap. One that comes first and takes every packet is the link. */
  Optional<ShapedDirection> policing(ImportNotes notes) {
    List<Reached> deciding =
        filters.stream().filter(r -> r.filter().redirectDevice == null).toList();
    if (!deciding.isEmpty() && deciding.stream().allMatch(Ingress::policesAll)) {
      Filter first = deciding.get(0).filter();
      deciding.forEach(
          reached ->
              notes.approximated(
                  reached.filter().origin,
                  "the ingress policer became the link's rate, which queues before it drops, and holds for IPv4 and IPv6 together"));
      notes.carried(first.origin, "filters");
      return Optional.of(shaping(first.policeBps, List.of(), List.of(), first.origin));
    }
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
        notes.approximated(
            filter.origin, "an ingress policer became a max, which queues before it drops");
      }
      if (filter.redirectDevice == null) {
        String leaf = names.getOrDefault(filter, ShapedDirection.ANY);
        rules.add(new LeafRule(reached.condition(), leaf, filter.origin));
      }
    }
    return limits.stream().findFirst().map(first -> shaping(0, limits, rules, first.origin()));
  }

  private static boolean policesAll(Reached reached) {
    return reached.filter().policeBps > 0 && reached.condition().takesAWholeFamily();
  }

  private ShapedDirection shaping(
      long linkBps, List<ClassRates> limits, List<LeafRule> rules, Origin origin) {
    return new ShapedDirection(
        device.name,
        true,
        linkBps,
        limits,
        rules,
        ShapedDirection.ANY,
        Map.of(),
        Overhead.NONE,
        origin);
  }
}
