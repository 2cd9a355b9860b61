package weir.config.check;

import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * What a prefix, a MAC or a VLAN selects, apart from where it was written. Keys are ordered because
 * real address plans are regular enough to collide in a hash table, which then falls back on order.
 */
public record AddressKey(int kind, long high, long low) implements Comparable<AddressKey> {
  private static final int MAC = -1;
  private static final int VLAN = -2;

  public static AddressKey of(Selector selector) {
    if (selector instanceof Selector.Ip ip) {
      Prefix prefix = ip.prefix();
      int kind = 2 * prefix.lengthBits() + (prefix.isIpv6() ? 1 : 0);
      return new AddressKey(kind, prefix.high(), prefix.low());
    }
    if (selector instanceof Selector.Vlan vlan) {
      return new AddressKey(VLAN, vlan.id().outer(), vlan.id().inner());
    }
    return new AddressKey(MAC, 0, ((Selector.Mac) selector).address());
  }

  @Override
  public int compareTo(AddressKey other) {
    if (high != other.high) {
      return Long.compare(high, other.high);
    }
    return low != other.low ? Long.compare(low, other.low) : Integer.compare(kind, other.kind);
  }
}
