package weir.policy;

import inet.ipaddr.ipv4.IPv4Address;
import inet.ipaddr.ipv6.IPv6Address;

/**
 * An IPv4 or IPv6 prefix. The address is left-aligned in 128 bits, so an IPv4 address is the top
 * half of {@code high}. Bits past the length are cleared.
 */
public record Prefix(boolean isIpv6, long high, long low, int lengthBits) {
  public Prefix {
    high &= highMask(lengthBits);
    low &= lowMask(lengthBits);
  }

  public static Prefix ipv4(int address, int lengthBits) {
    return new Prefix(false, (long) address << 32, 0, lengthBits);
  }

  public static Prefix ipv6(long high, long low, int lengthBits) {
    return new Prefix(true, high, low, lengthBits);
  }

  public static long highMask(int lengthBits) {
    return lengthBits == 0 ? 0 : -1L << Math.max(0, 64 - lengthBits);
  }

  public static long lowMask(int lengthBits) {
    return lengthBits <= 64 ? 0 : -1L << (128 - lengthBits);
  }

  public Prefix withLength(int newLengthBits) {
    return new Prefix(isIpv6, high, low, newLengthBits);
  }

  public int addressBits() {
    return isIpv6 ? 128 : 32;
  }

  public boolean contains(boolean addressIsIpv6, long addressHigh, long addressLow) {
    return addressIsIpv6 == isIpv6
        && (addressHigh & highMask(lengthBits)) == high
        && (addressLow & lowMask(lengthBits)) == low;
  }

  public boolean contains(Prefix other) {
    return other.lengthBits >= lengthBits && contains(other.isIpv6, other.high, other.low);
  }

  /** The canonical form, with no length for a single address. */
  @Override
  public String toString() {
    String address =
        isIpv6
            ? new IPv6Address(high, low).toCanonicalString()
            : new IPv4Address((int) (high >>> 32)).toCanonicalString();
    return lengthBits == addressBits() ? address : address + "/" + lengthBits;
  }
}
