package weir.config.check;

import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * What a prefix, a MAC or a VLAN selects, apart from where it was written. Keys are ordered because
 * real address plans are regular enough to collide in a hash table, which then falls back on order.
 */
public record AddressKey(int kind, long high, long low) implements Comparable<AddressKey> {
  /** An IPv4 prefix's kind is its length, and an IPv6 one's is this much more. */
  private static final int IPV6 = 33;

  private static final int MAC = 200;
  private static final int VLAN = 201;

  public static AddressKey of(Selector selector) {
    if (selector instanceof Selector.Ip ip) {
      Prefix prefix = ip.prefix();
      int kind = prefix.lengthBits() + (prefix.isIpv6() ? IPV6 : 0);
      return new AddressKey(inVlan(kind, ip), prefix.high(), prefix.low());
    }
    if (selector instanceof Selector.Vlan vlan) {
      return new AddressKey(VLAN, vlan.id().outer(), vlan.id().inner());
    }
    return new AddressKey(inVlan(MAC, selector), 0, ((Selector.Mac) selector).address());
  }

  /** Equal for the kinds of prefixes that can lie in one another: of one family, in one VLAN. */
  static int space(int kind) {
    int bare = kind & 0xff;
    return kind - bare + (bare >= MAC ? bare : bare >= IPV6 ? IPV6 : 0);
  }

  /** A kind is below 2^8 and an id below 2^12, so both ids fit above it. */
  private static int inVlan(int kind, Selector selector) {
    Selector.VlanId id = selector.inVlan();
    return id == null ? kind : kind | id.outer() << 20 | Math.max(0, id.inner()) << 8;
  }

  @Override
  public int compareTo(AddressKey other) {
    if (high != other.high) {
      return Long.compare(high, other.high);
    }
    return low != other.low ? Long.compare(low, other.low) : Integer.compare(kind, other.kind);
  }
}
