package weir.policy;

import java.util.StringJoiner;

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
    String address = isIpv6 ? ipv6Text() : ipv4Text();
    return lengthBits == addressBits() ? address : address + "/" + lengthBits;
  }

  private String ipv4Text() {
    var octets = new StringJoiner(".");
    for (int shift = 56; shift >= 32; shift -= 8) {
      octets.add(Long.toString((high >>> shift) & 0xff));
    }
    return octets.toString();
  }

  /** RFC 5952: "::" stands for the first of the longest runs of two or more zero groups. */
  private String ipv6Text() {
    int longestEnd = 0;
    int longest = 1;
    for (int i = 0, zeros = 0; i < 8; i++) {
      zeros = group(i) == 0 ? zeros + 1 : 0;
      if (zeros > longest) {
        longest = zeros;
        longestEnd = i + 1;
      }
    }
    return longest == 1
        ? groups(0, 8)
        : groups(0, longestEnd - longest) + "::" + groups(longestEnd, 8);
  }

  private String groups(int from, int to) {
    var groups = new StringJoiner(":");
    for (int i = from; i < to; i++) {
      groups.add(Integer.toHexString(group(i)));
    }
    return groups.toString();
  }

  private int group(int index) {
    return (int) ((index < 4 ? high : low) >>> (48 - 16 * (index % 4))) & 0xffff;
  }
}
