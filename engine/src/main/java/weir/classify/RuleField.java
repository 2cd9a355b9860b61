package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.List;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector.Match;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/**
 * The keys of a match rule. Each one's values can be written as prefixes, so that one kind of table
 * serves for all: a port is 16 bits, and a range of ports is a few prefixes of them.
 */
enum RuleField {
  IP,
  REMOTE,
  LOCAL_PORT,
  REMOTE_PORT,
  /** Either port. */
  PORT,
  VLAN,
  DSCP,
  PROTOCOL;

  private static final int NUMBER_BITS = 16;
  private static final int VLAN_BITS = 24;

  /** What the rule allows here. Empty if it allows anything. */
  List<Prefix> prefixes(Match rule) {
    return switch (this) {
      case IP -> rule.ips();
      case REMOTE -> rule.remotes();
      case LOCAL_PORT -> ranges(rule.localPorts());
      case REMOTE_PORT -> ranges(rule.remotePorts());
      case PORT -> ranges(rule.ports());
      case VLAN -> rule.vlans().stream().map(RuleField::vlanPrefix).toList();
      case DSCP -> rule.dscps().stream().map(n -> number(n, NUMBER_BITS)).toList();
      case PROTOCOL -> rule.protocols().stream().map(n -> number(n, NUMBER_BITS)).toList();
    };
  }

  /** The longest match for the frame's value. For {@link #PORT} that is the customer's port. */
  int lookUp(PrefixTable table, Headers headers, Direction direction) {
    return switch (this) {
      case IP -> Endpoint.customer(direction).lookUp(table, headers);
      case REMOTE -> Endpoint.remote(direction).lookUp(table, headers);
      case LOCAL_PORT, PORT -> lookUp(table, Endpoint.customer(direction).port(headers));
      case REMOTE_PORT -> lookUp(table, Endpoint.remote(direction).port(headers));
      case VLAN -> table.longestMatch(true, vlanBits(VlanScope.of(headers)), 0);
      case DSCP -> lookUp(table, headers.dscp());
      case PROTOCOL -> lookUp(table, headers.protocol());
    };
  }

  static Prefix vlanPrefix(VlanId id) {
    int scope = VlanScope.of(id);
    return Prefix.ipv6(vlanBits(scope), 0, VlanScope.isPair(scope) ? VLAN_BITS : VLAN_BITS / 2);
  }

  static long vlanBits(int scope) {
    return (long) scope << (Long.SIZE - VLAN_BITS);
  }

  private static int lookUp(PrefixTable table, int number) {
    return number == Headers.ABSENT
        ? NO_MATCH
        : table.longestMatch(false, (long) number << (Long.SIZE - NUMBER_BITS), 0);
  }

  private static Prefix number(int number, int lengthBits) {
    return Prefix.ipv4(number << (Integer.SIZE - NUMBER_BITS), lengthBits);
  }

  private static List<Prefix> ranges(List<PortRange> ranges) {
    List<Prefix> prefixes = new ArrayList<>();
    for (PortRange range : ranges) {
      for (int first = range.first(); first <= range.last(); ) {
        int fitting = Integer.highestOneBit(range.last() - first + 1);
        int freeBits = Integer.numberOfTrailingZeros(first | fitting);
        prefixes.add(number(first, NUMBER_BITS - freeBits));
        first += 1 << freeBits;
      }
    }
    return prefixes;
  }
}
