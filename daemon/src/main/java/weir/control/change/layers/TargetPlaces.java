package weir.control.change.layers;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import weir.classify.Host;
import weir.control.change.RateTarget;
import weir.control.change.RefusedChangeException;
import weir.control.change.layers.Targets.Place;
import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * Where each target that is not simply a member's name lies now. An address changes its owner as
 * sessions come and go, so it also knows which targets a changed address can move.
 */
public final class TargetPlaces {
  private static final Comparator<IpTarget> ADDRESS_ORDER =
      Comparator.<IpTarget, Boolean>comparing(ip -> ip.address().isIpv6())
          .thenComparing(ip -> ip.address().high(), Long::compareUnsigned)
          .thenComparing(ip -> ip.address().low(), Long::compareUnsigned)
          .thenComparingInt(ip -> ip.address().lengthBits())
          .thenComparing(IpTarget::text);

  private final Targets targets;
  private final Map<RateTarget, List<Place>> places = new HashMap<>();
  private final Map<RateTarget, String> unplaced = new HashMap<>();
  private final Map<SessionPart, Map<RateTarget, Place>> targetsAt = new HashMap<>();
  private final Map<String, Set<Host>> hostsByOwner = new HashMap<>();
  private final NavigableSet<IpTarget> ipTargets = new TreeSet<>(ADDRESS_ORDER);
  private final Set<RateTarget> macTargets = new HashSet<>();

  private record IpTarget(Prefix address, String text) {}

  TargetPlaces(Targets targets) {
    this.targets = targets;
  }

  Map<RateTarget, Place> at(SessionPart key) {
    return targetsAt.getOrDefault(key, Map.of());
  }

  Collection<Host> hosts(String owner) {
    return hostsByOwner.getOrDefault(owner, Set.of());
  }

  public List<Place> of(RateTarget target) {
    return places.getOrDefault(target, List.of());
  }

  /** The targets that lie nowhere, and why. */
  public Map<RateTarget, String> unplaced() {
    return unplaced;
  }

  /** Reports the targets that may move when this address gains or loses its owner. */
  void forEachWithin(Selector address, Consumer<RateTarget> action) {
    if (address instanceof Selector.Ip ip) {
      for (IpTarget target : ipTargets.tailSet(new IpTarget(ip.prefix(), ""), true)) {
        if (!ip.prefix().contains(target.address())) {
          break;
        }
        action.accept(new RateTarget.Member(target.text()));
      }
    } else if (address instanceof Selector.Mac) {
      macTargets.forEach(action);
    }
  }

  Set<RateTarget> macTargets() {
    return macTargets;
  }

  /** Forgets a target, and reports where it lay. */
  void lift(RateTarget target, Consumer<SessionPart> onChanged) {
    List<Place> former = places.remove(target);
    if (unplaced.remove(target) == null && former == null) {
      return;
    }
    track(target, false);
    for (Place place : former == null ? List.<Place>of() : former) {
      var key = new SessionPart(place.owner(), place.host());
      targetsAt.computeIfPresent(
          key, (k, at) -> at.remove(target) != null && at.isEmpty() ? null : at);
      if (!targetsAt.containsKey(key)) {
        hostsByOwner.computeIfPresent(
            key.owner(), (k, hosts) -> hosts.remove(key.host()) && hosts.isEmpty() ? null : hosts);
      }
      onChanged.accept(key);
    }
  }

  /** Finds where a target lies, and reports it. */
  void place(RateTarget target, Consumer<SessionPart> onChanged) {
    track(target, true);
    try {
      places.put(target, targets.find(target));
    } catch (RefusedChangeException e) {
      unplaced.put(target, String.valueOf(e.getMessage()));
    }
    for (Place place : of(target)) {
      var key = new SessionPart(place.owner(), place.host());
      targetsAt.computeIfAbsent(key, k -> new LinkedHashMap<>(2)).put(target, place);
      if (place.host() != null) {
        hostsByOwner.computeIfAbsent(key.owner(), k -> new HashSet<>()).add(place.host());
      }
      onChanged.accept(key);
    }
  }

  private void track(RateTarget target, boolean isTracked) {
    if (target instanceof RateTarget.Member member) {
      Selector address = Targets.asAddress(member.name());
      if (address instanceof Selector.Ip ip) {
        include(ipTargets, new IpTarget(ip.prefix(), member.name()), isTracked);
      } else if (address != null) {
        include(macTargets, target, isTracked);
      }
    }
  }

  private static <T> void include(Set<T> set, T element, boolean isIncluded) {
    if (isIncluded) {
      set.add(element);
    } else {
      set.remove(element);
    }
  }
}
