package weir.classify;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.classify.PrefixTable.PrefixEntry;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector.Match;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/** A match rule, compiled so that the length of its lists costs next to nothing. */
final class MatchRule {
  /** So many prefixes are compared one by one, which is quicker and smaller than a table. */
  private static final int FEW_PREFIXES = 4;

  /** Its place among all the rules. The lowest that fits wins. */
  final int rank;

  final Match match;

  private final long dscps;
  private final Numbers protocols;
  private final Numbers ports;
  private final Numbers localPorts;
  private final Numbers remotePorts;
  private final Numbers vlans;
  private final Addresses ips;
  private final Addresses remotes;

  MatchRule(Match match, int rank) {
    this.match = match;
    this.rank = rank;
    dscps = match.dscps().stream().mapToLong(dscp -> 1L << dscp).reduce(0, (a, b) -> a | b);
    protocols = Numbers.of(match.protocols().stream().map(n -> new PortRange(n, n)).toList());
    ports = Numbers.of(match.ports());
    localPorts = Numbers.of(match.localPorts());
    remotePorts = Numbers.of(match.remotePorts());
    vlans = Numbers.of(match.vlans().stream().map(MatchRule::scopes).toList());
    ips = Addresses.of(match.ips());
    remotes = Addresses.of(match.remotes());
  }

  /** Whether all keys fit but {@code direction}. */
  boolean fits(Headers headers, Direction direction) {
    Endpoint customer = Endpoint.customer(direction);
    Endpoint remote = Endpoint.remote(direction);
    return (dscps == 0 || (headers.isIp() && (dscps >>> headers.dscp() & 1) != 0))
        && protocols.allow(headers.protocol())
        && (ports.allow(headers.sourcePort()) || ports.allow(headers.destinationPort()))
        && localPorts.allow(customer.port(headers))
        && remotePorts.allow(remote.port(headers))
        && vlans.allow(VlanScope.of(headers))
        && ips.allow(customer, headers)
        && remotes.allow(remote, headers);
  }

  private static PortRange scopes(VlanId id) {
    int scope = VlanScope.of(id);
    return new PortRange(scope, VlanScope.isPair(scope) ? scope : scope | 0xfff);
  }

  /** Ranges of numbers. None allows anything. */
  private static final class Numbers {
    private static final Numbers ANY = new Numbers(new int[0]);

    /** In rising order, the first of each range and the first past it. */
    private final int[] edges;

    private Numbers(int[] edges) {
      this.edges = edges;
    }

    static Numbers of(List<PortRange> ranges) {
      int[] edges = new int[2 * ranges.size()];
      int count = 0;
      for (PortRange range : ranges.stream().sorted((a, b) -> a.first() - b.first()).toList()) {
        if (count == 0 || range.first() > edges[count - 1]) {
          edges[count] = range.first();
          count += 2;
        }
        edges[count - 1] = Math.max(edges[count - 1], range.last() + 1);
      }
      return count == 0 ? ANY : new Numbers(Arrays.copyOf(edges, count));
    }

    boolean allow(int number) {
      if (this == ANY) {
        return true;
      }
      int at = Arrays.binarySearch(edges, number);
      return (at >= 0 ? at : -at) % 2 == 0;
    }
  }

  /** Prefixes. None allows anything. */
  private static final class Addresses {
    private static final Addresses ANY = new Addresses(List.of());

    private final Prefix[] few;
    private final @Nullable PrefixTable many;

    private Addresses(List<Prefix> prefixes) {
      boolean areFew = prefixes.size() <= FEW_PREFIXES;
      few = areFew ? prefixes.toArray(Prefix[]::new) : new Prefix[0];
      many =
          areFew
              ? null
              : new PrefixTable(prefixes.stream().map(p -> new PrefixEntry(p, 0)).toList());
    }

    static Addresses of(List<Prefix> prefixes) {
      return prefixes.isEmpty() ? ANY : new Addresses(prefixes);
    }

    boolean allow(Endpoint end, Headers headers) {
      if (many != null) {
        return end.lookUp(many, headers) != PrefixTable.NO_MATCH;
      }
      for (Prefix prefix : few) {
        if (headers.isIp()
            && prefix.contains(headers.isIpv6(), end.high(headers), end.low(headers))) {
          return true;
        }
      }
      return this == ANY;
    }
  }
}
