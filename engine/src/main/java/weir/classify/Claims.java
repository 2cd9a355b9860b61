package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import weir.classify.PrefixTable.PrefixEntry;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Which session claims each prefix, MAC address, VLAN and host. All of them are kept as prefixes: a
 * MAC address as one of 48 bits, and a VLAN as one of 12 or 24.
 */
final class Claims {
  /** A table for each, so that a policy pays only for the kinds that it uses. */
  enum Kind {
    IP,
    IP_IN_VLAN,
    MAC,
    VLAN,
    /** In the scope of the per-host session's node, as is the next. */
    HOST_BY_IP,
    HOST_BY_MAC
  }

  /** What a selector other than a rule claims. */
  record Claim(Kind kind, Prefix prefix, int scope) {
    static Claim of(Selector selector, int parentNode) {
      return new Claim(kindOf(selector), prefixOf(selector), scopeOf(selector, parentNode));
    }

    /** How closely it fits an address in a VLAN: more is closer, and -1 is not at all. */
    int fit(Prefix address, boolean isMac, int vlan) {
      if (kind == Kind.VLAN) {
        return prefix.contains(true, RuleField.vlanBits(vlan), 0) ? prefix.lengthBits() : -1;
      }
      boolean fits =
          isMac == (kind == Kind.MAC || kind == Kind.HOST_BY_MAC)
              && prefix.contains(address.isIpv6(), address.high(), address.low())
              && (scope == VlanScope.ANY || scope == vlan || scope == VlanScope.outer(vlan));
      return fits ? MAC_BITS + prefix.lengthBits() : -1;
    }

    /** None if there is no session at the node. */
    static List<Claim> all(Outline outline, int node) {
      List<Claim> claims = new ArrayList<>(1);
      if (node < outline.size() && outline.kind(node) == Outline.Kind.SESSION) {
        Session session = outline.session(node);
        for (Selector selector : session.selectors()) {
          if (!(selector instanceof Selector.Match)) {
            claims.add(of(selector, parentNode(outline, session, selector)));
          }
        }
      }
      return claims;
    }
  }

  private static final int MAC_BITS = 48;

  private final PrefixTable[] byKind;
  private final PrefixTable ips;
  private final PrefixTable ipsInVlans;

  private Claims(PrefixTable[] byKind) {
    this.byKind = byKind;
    ips = table(Kind.IP);
    ipsInVlans = table(Kind.IP_IN_VLAN);
  }

  static Claims of(Outline outline) {
    var tables = new PrefixTable.Builder[Kind.values().length];
    Arrays.setAll(tables, kind -> new PrefixTable.Builder());
    forEachClaim(
        outline, (selector, node) -> tables[kindOf(selector).ordinal()].count(prefixOf(selector)));
    forEachClaim(
        outline,
        (selector, node) -> {
          int scope = scopeOf(selector, parentNode(outline, outline.session(node), selector));
          tables[kindOf(selector).ordinal()].add(prefixOf(selector), scope, node);
        });
    return new Claims(
        Arrays.stream(tables).map(PrefixTable.Builder::build).toArray(PrefixTable[]::new));
  }

  /** A copy to {@link #bind} and {@link #unbind} in. */
  Claims fork() {
    return new Claims(Arrays.stream(byKind).map(PrefixTable::fork).toArray(PrefixTable[]::new));
  }

  PrefixTable table(Kind kind) {
    return byKind[kind.ordinal()];
  }

  int holder(Claim claim) {
    return table(claim.kind()).get(claim.prefix(), claim.scope());
  }

  void bind(Claim claim, int node) {
    table(claim.kind()).putIfAbsent(new PrefixEntry(claim.prefix(), claim.scope(), node));
  }

  void unbind(Claim claim, int node) {
    if (holder(claim) == node) {
      table(claim.kind()).remove(claim.prefix(), claim.scope());
    }
  }

  /** Where the search for an address begins. */
  int firstSlot(boolean isIpv6, long high, long low) {
    return ips.firstSlot(isIpv6, 0, high, low);
  }

  long fetch(int firstSlot) {
    return ips.fetch(firstSlot);
  }

  long fetch(int[] firstSlots, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += ips.fetch(firstSlots[i]);
    }
    return sum;
  }

  long fetchInVlan(boolean isIpv6, long high, long low, int vlan) {
    return ipsInVlans.fetch(ipsInVlans.firstSlot(isIpv6, vlan, high, low));
  }

  int ofAddress(boolean isIpv6, long high, long low, int vlan) {
    return ofAddress(firstSlot(isIpv6, high, low), isIpv6, high, low, vlan);
  }

  /** The longest prefix wins, and of two as long, the one that names more of the tags. */
  int ofAddress(int firstSlot, boolean isIpv6, long high, long low, int vlan) {
    long best = ips.searchFrom(firstSlot, 0, high, low);
    if (vlan != VlanScope.ANY && ipsInVlans.size() > 0) {
      best = better(best, ipsInVlans.search(isIpv6, VlanScope.outer(vlan), high, low));
      if (VlanScope.isPair(vlan)) {
        best = better(best, ipsInVlans.search(isIpv6, vlan, high, low));
      }
    }
    return PrefixTable.value(best);
  }

  int ofMac(long mac, int vlan) {
    int node = VlanScope.isPair(vlan) ? ofMac(Kind.MAC, vlan, mac) : NO_MATCH;
    if (node == NO_MATCH && vlan != VlanScope.ANY) {
      node = ofMac(Kind.MAC, VlanScope.outer(vlan), mac);
    }
    return node == NO_MATCH ? ofMac(Kind.MAC, VlanScope.ANY, mac) : node;
  }

  int ofVlan(int vlan) {
    return table(Kind.VLAN).longestMatch(true, RuleField.vlanBits(vlan), 0);
  }

  boolean hasAddressesInVlans() {
    return ipsInVlans.size() > 0;
  }

  int prefixCount() {
    return ips.size() + ipsInVlans.size();
  }

  boolean hasHosts() {
    return table(Kind.HOST_BY_IP).size() + table(Kind.HOST_BY_MAC).size() > 0;
  }

  int ofHost(int parentNode, boolean isIpv6, long high, long low) {
    return PrefixTable.value(table(Kind.HOST_BY_IP).search(isIpv6, parentNode, high, low));
  }

  int ofHost(int parentNode, long mac) {
    return ofMac(Kind.HOST_BY_MAC, parentNode, mac);
  }

  static Prefix macPrefix(long mac) {
    return Prefix.ipv6(mac << (Long.SIZE - MAC_BITS), 0, MAC_BITS);
  }

  private int ofMac(Kind kind, int scope, long mac) {
    return PrefixTable.value(table(kind).search(true, scope, mac << (Long.SIZE - MAC_BITS), 0));
  }

  private static long better(long match, long narrower) {
    return PrefixTable.lengthBits(narrower) >= PrefixTable.lengthBits(match) ? narrower : match;
  }

  private static void forEachClaim(Outline outline, ObjIntConsumer<Selector> action) {
    for (int node = 0; node < outline.size(); node++) {
      if (outline.kind(node) == Outline.Kind.SESSION) {
        List<Selector> selectors = outline.session(node).selectors();
        for (int i = 0; i < selectors.size(); i++) {
          if (!(selectors.get(i) instanceof Selector.Match)) {
            action.accept(selectors.get(i), node);
          }
        }
      }
    }
  }

  private static Kind kindOf(Selector selector) {
    if (selector instanceof Selector.Ip ip) {
      return ip.inVlan() == null ? Kind.IP : Kind.IP_IN_VLAN;
    }
    if (selector instanceof Selector.HostOfParent host) {
      return host.address() != null ? Kind.HOST_BY_IP : Kind.HOST_BY_MAC;
    }
    return selector instanceof Selector.Mac ? Kind.MAC : Kind.VLAN;
  }

  private static Prefix prefixOf(Selector selector) {
    if (selector instanceof Selector.Ip ip) {
      return ip.prefix();
    }
    if (selector instanceof Selector.HostOfParent host) {
      return host.address() != null ? host.address() : macPrefix(host.mac());
    }
    return selector instanceof Selector.Mac mac
        ? macPrefix(mac.address())
        : RuleField.vlanPrefix(((Selector.Vlan) selector).id());
  }

  private static int scopeOf(Selector selector, int parentNode) {
    return selector instanceof Selector.HostOfParent ? parentNode : VlanScope.of(selector.inVlan());
  }

  /** Looked up only for a host, whose claim alone depends on it. */
  private static int parentNode(Outline outline, Session session, Selector selector) {
    return selector instanceof Selector.HostOfParent && session.parent() != null
        ? outline.node(session.parent())
        : 0;
  }
}
