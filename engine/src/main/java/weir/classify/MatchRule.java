package weir.classify;

import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/** A match rule, compiled so that the length of its lists costs nothing. */
final class MatchRule {
  private final int node;
  private final BitSet protocols = new BitSet();
  private final BitSet ports = new BitSet();
  private final BitSet dscps = new BitSet();
  private final @Nullable PrefixTable remotes;
  private final @Nullable VlanTable vlans;

  MatchRule(Selector.Match match, int node) {
    this.node = node;
    match.protocols().forEach(protocols::set);
    match.dscps().forEach(dscps::set);
    for (PortRange range : match.ports()) {
      ports.set(range.first(), range.last() + 1);
    }
    List<PrefixTable.PrefixEntry> prefixes =
        match.remotes().stream().map(prefix -> new PrefixTable.PrefixEntry(prefix, node)).toList();
    remotes = prefixes.isEmpty() ? null : new PrefixTable(prefixes);
    vlans = match.vlans().isEmpty() ? null : vlanTable(match.vlans(), node);
  }

  int node() {
    return node;
  }

  boolean fits(Headers headers, Direction direction) {
    return allows(protocols, headers.protocol())
        && allows(dscps, headers.dscp())
        && (allows(ports, headers.sourcePort()) || allows(ports, headers.destinationPort()))
        && (vlans == null || vlans.lookUp(headers) != KeyTable.MISSING)
        && (remotes == null
            || Endpoint.remote(direction).lookUp(remotes, headers) != PrefixTable.NO_MATCH);
  }

  private static boolean allows(BitSet values, int value) {
    return values.isEmpty() || (value != Headers.ABSENT && values.get(value));
  }

  private static VlanTable vlanTable(List<VlanId> ids, int node) {
    var table = new VlanTable();
    ids.forEach(id -> table.add(id, node));
    return table;
  }
}
