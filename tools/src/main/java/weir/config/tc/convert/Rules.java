package weir.config.tc.convert;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.Match;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/** Match rules as sets of frames. None of these rules uses {@code port}, which fits either end. */
final class Rules {
  private Rules() {}

  /** The rule that takes what an address or a VLAN does. A MAC has none. */
  static @Nullable Match of(Selector selector) {
    List<Prefix> ips = selector instanceof Selector.Ip ip ? List.of(ip.prefix()) : List.of();
    List<VlanId> vlans = selector instanceof Selector.Vlan vlan ? List.of(vlan.id()) : List.of();
    return ips.isEmpty() && vlans.isEmpty()
        ? null
        : new Match(
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            vlans,
            ips,
            List.of(),
            List.of(),
            null,
            Origin.BUILT_IN);
  }

  static Match directed(Match r, @Nullable Direction direction) {
    return new Match(
        r.protocols(),
        r.ports(),
        r.dscps(),
        r.remotes(),
        r.vlans(),
        r.ips(),
        r.localPorts(),
        r.remotePorts(),
        direction,
        r.origin());
  }

  /** What a rule and its twin in the other direction have in common, whichever end has the port. */
  static Match withPortAtEitherEnd(Match r) {
    return new Match(
        r.protocols(),
        both(r.localPorts(), r.remotePorts()),
        r.dscps(),
        r.remotes(),
        r.vlans(),
        r.ips(),
        List.of(),
        List.of(),
        null,
        r.origin());
  }

  static boolean overlap(Match a, Match b) {
    BiPredicate<PortRange, PortRange> ports =
        (x, y) -> x.first() <= y.last() && y.first() <= x.last();
    BiPredicate<Prefix, Prefix> prefixes = (x, y) -> x.contains(y) || y.contains(x);
    return meet(a.ips(), b.ips(), prefixes)
        && meet(a.localPorts(), b.localPorts(), ports)
        && meet(a.remotePorts(), b.remotePorts(), ports)
        && meet(a.remotes(), b.remotes(), prefixes)
        && meet(a.protocols(), b.protocols(), Integer::equals)
        && meet(a.dscps(), b.dscps(), Integer::equals)
        && meet(a.vlans(), b.vlans(), (x, y) -> x.outer() == y.outer());
  }

  /** The fewest rules that take the same frames as these, which all lead to one session. */
  static List<Match> joined(List<Match> rules) {
    List<Match> undirected = new ArrayList<>();
    for (Match rule : rules) {
      int twin =
          rule.direction() == Direction.UP
              ? undirected.indexOf(directed(rule, Direction.DOWN))
              : -1;
      if (twin < 0) {
        undirected.add(rule);
      } else {
        undirected.set(twin, directed(rule, null));
      }
    }
    List<Match> joined = new ArrayList<>();
    for (Match rule : undirected) {
      Match union = joined.isEmpty() ? null : union(joined.get(joined.size() - 1), rule);
      if (union == null) {
        joined.add(rule);
      } else {
        joined.set(joined.size() - 1, union);
      }
    }
    return joined;
  }

  /** One rule for both, if they differ in one list only. */
  private static @Nullable Match union(Match a, Match b) {
    List<List<?>> first = lists(a);
    List<List<?>> second = lists(b);
    int differences = a.direction() == b.direction() ? 0 : 2;
    for (int i = 0; i < first.size(); i++) {
      if (!first.get(i).equals(second.get(i))) {
        differences += first.get(i).isEmpty() || second.get(i).isEmpty() ? 2 : 1;
      }
    }
    return differences > 1
        ? null
        : new Match(
            both(a.protocols(), b.protocols()),
            List.of(),
            both(a.dscps(), b.dscps()),
            both(a.remotes(), b.remotes()),
            both(a.vlans(), b.vlans()),
            both(a.ips(), b.ips()),
            both(a.localPorts(), b.localPorts()),
            both(a.remotePorts(), b.remotePorts()),
            a.direction(),
            a.origin());
  }

  private static List<List<?>> lists(Match r) {
    return List.of(
        r.protocols(), r.dscps(), r.remotes(), r.vlans(), r.ips(), r.localPorts(), r.remotePorts());
  }

  private static <T> List<T> both(List<T> first, List<T> second) {
    return Stream.concat(first.stream(), second.stream()).distinct().toList();
  }

  /** An empty list fits every frame. */
  private static <T> boolean meet(List<T> first, List<T> second, BiPredicate<T, T> overlap) {
    for (T a : first) {
      for (T b : second) {
        if (overlap.test(a, b)) {
          return true;
        }
      }
    }
    return first.isEmpty() || second.isEmpty();
  }
}
