package weir.classify;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * Finds a frame's session: by the first match rule that fits, else the longest prefix, else MAC
 * address, else VLAN, else {@code default}. It never changes, so both directions share it.
 */
public final class Classifier {
  private final Outline outline;
  private final MatchRule[] rules;
  private final PrefixTable exempt;
  private final PrefixTable prefixes;
  private final KeyTable macs = new KeyTable(0, 0);
  private final VlanTable vlans = new VlanTable();

  /**
   * Where an address leads when no match rule takes the frame first.
   *
   * @param selector null if nothing names the address
   */
  public record Explanation(int node, @Nullable Selector selector) {}

  public Classifier(Outline outline) {
    this.outline = outline;
    List<MatchRule> matches = new ArrayList<>();
    List<PrefixTable.PrefixEntry> addresses = new ArrayList<>();
    for (int node = outline.firstSessionNode(); node < outline.namedSize(); node++) {
      for (Selector selector : outline.session(node).selectors()) {
        if (selector instanceof Selector.Ip ip) {
          addresses.add(new PrefixTable.PrefixEntry(ip.prefix(), node));
        } else if (selector instanceof Selector.Mac mac) {
          macs.putIfAbsent(mac.address(), 0, 0, node);
        } else if (selector instanceof Selector.Vlan vlan) {
          vlans.add(vlan.id(), node);
        } else {
          matches.add(new MatchRule((Selector.Match) selector, node));
        }
      }
    }
    rules = matches.toArray(MatchRule[]::new);
    prefixes = new PrefixTable(addresses);
    exempt =
        new PrefixTable(
            outline.policy().exempt().stream()
                .map(ip -> new PrefixTable.PrefixEntry(ip.prefix(), 0))
                .toList());
  }

  public boolean isExempt(Headers headers, Direction direction) {
    return Endpoint.remote(direction).lookUp(exempt, headers) != PrefixTable.NO_MATCH;
  }

  /** Brings into the cache what {@link #session} is about to read of a large table. */
  public long fetch(Headers headers, Direction direction) {
    Endpoint customer = Endpoint.customer(direction);
    return prefixes.fetch(headers.isIpv6(), customer.high(headers), customer.low(headers));
  }

  /** The node of a configured session. If that is per-host, its {@link HostTable} goes on. */
  public int session(Headers headers, Direction direction) {
    for (MatchRule rule : rules) {
      if (rule.fits(headers, direction)) {
        return rule.node();
      }
    }
    Endpoint customer = Endpoint.customer(direction);
    int node = customer.lookUp(prefixes, headers);
    if (node != PrefixTable.NO_MATCH) {
      return node;
    }
    node = macs.get(customer.mac(headers), 0, 0);
    if (node == KeyTable.MISSING) {
      node = vlans.lookUp(headers);
    }
    return node == KeyTable.MISSING ? outline.defaultNode() : node;
  }

  /** Explains a customer's IP address. */
  public Explanation explain(Prefix address) {
    int node = prefixes.longestMatch(address.isIpv6(), address.high(), address.low());
    if (node == PrefixTable.NO_MATCH) {
      return new Explanation(outline.defaultNode(), null);
    }
    return new Explanation(
        node,
        selectors(node, Selector.Ip.class).stream()
            .filter(ip -> ip.prefix().contains(address.isIpv6(), address.high(), address.low()))
            .max(Comparator.comparingInt(ip -> ip.prefix().lengthBits()))
            .orElseThrow());
  }

  /** Explains a customer's MAC address. */
  public Explanation explain(long mac) {
    int node = macs.get(mac, 0, 0);
    if (node == KeyTable.MISSING) {
      return new Explanation(outline.defaultNode(), null);
    }
    return new Explanation(
        node,
        selectors(node, Selector.Mac.class).stream()
            .filter(selector -> selector.address() == mac)
            .findFirst()
            .orElseThrow());
  }

  private <T extends Selector> List<T> selectors(int node, Class<T> kind) {
    return outline.session(node).selectors().stream()
        .filter(kind::isInstance)
        .map(kind::cast)
        .toList();
  }
}
