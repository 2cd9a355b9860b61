package weir.observe.sample;

import static weir.policy.Outline.NO_NODE;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.observe.Member;
import weir.observe.api.Search;
import weir.policy.Outline.HostPlaces;
import weir.policy.Prefix;
import weir.shape.SessionCounts;

/**
 * Where one host is. Each direction hands out its own places, so a host may have two different
 * nodes, or none in one direction.
 *
 * @param host null for the overflow session
 * @param seenAddresses the last few of a host that goes by its MAC address
 */
public record HostNodes(
    HostPlaces places, @Nullable Host host, int downNode, int upNode, List<Prefix> seenAddresses) {
  /** Every host now known, and each overflow session that has had traffic. */
  public static List<HostNodes> all(SessionCounts down, SessionCounts up, long nowNanos) {
    List<HostNodes> all = new ArrayList<>();
    Map<Integer, HostTable> upTables = new HashMap<>();
    up.hostTables().forEach(table -> upTables.put(table.places().overflowNode(), table));
    for (HostTable downTable : down.hostTables()) {
      HostPlaces places = downTable.places();
      HostTable upTable = upTables.get(places.overflowNode());
      if (upTable == null) {
        continue; // A change has reached only one direction so far.
      }
      Map<Host, Integer> upNodes = nodes(upTable, nowNanos);
      nodes(downTable, nowNanos)
          .forEach(
              (host, node) -> {
                Integer upNode = upNodes.remove(host);
                all.add(
                    upNode == null
                        ? new HostNodes(places, host, node, NO_NODE, downTable.addresses(node))
                        : new HostNodes(places, host, node, upNode, upTable.addresses(upNode)));
              });
      upNodes.forEach(
          (host, node) ->
              all.add(new HostNodes(places, host, NO_NODE, node, upTable.addresses(node))));
      int overflow = places.overflowNode();
      if (down.sentFrames(overflow) + up.sentFrames(overflow) > 0) {
        all.add(new HostNodes(places, null, overflow, overflow, List.of()));
      }
    }
    return all;
  }

  public String address() {
    return host == null ? Member.OVERFLOW : host.toString();
  }

  /** Whether this is the host that an address, or the word for the overflow session, names. */
  public boolean isAt(Search address) {
    return host == null ? address.is(Member.OVERFLOW) : fits(address);
  }

  public boolean fits(Search search) {
    if (host == null) {
      return search.fits(Member.OVERFLOW);
    }
    return host.address() == null
        ? search.fitsMac(host.mac()) || seenAddresses.stream().anyMatch(search::fits)
        : search.fits(host.address());
  }

  private static Map<Host, Integer> nodes(HostTable table, long nowNanos) {
    Map<Host, Integer> nodes = new LinkedHashMap<>();
    int overflow = table.places().overflowNode();
    for (int node = overflow + 1; node <= overflow + table.places().count(); node++) {
      Host host = table.host(node, nowNanos);
      if (host != null) {
        nodes.put(host, node);
      }
    }
    return nodes;
  }
}
