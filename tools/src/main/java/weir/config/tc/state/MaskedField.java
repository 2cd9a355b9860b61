package weir.config.tc.state;

import static weir.policy.Wording.quote;

import inet.ipaddr.IPAddress;
import inet.ipaddr.IPAddressString;
import java.math.BigInteger;
import java.util.List;
import java.util.Set;
import weir.config.account.UnreadableException;

/** A field of a header under a mask. Bits outside the mask are cleared. */
public record MaskedField(int lengthBytes, BigInteger value, BigInteger mask) {
  private static final Set<String> EVERYWHERE = Set.of("any", "all", "default");

  public MaskedField {
    value = value.and(mask);
  }

  static MaskedField of(int lengthBytes, long value, long mask) {
    return new MaskedField(lengthBytes, BigInteger.valueOf(value), BigInteger.valueOf(mask));
  }

  public static MaskedField exactly(int lengthBytes, long value) {
    return of(lengthBytes, value, most(lengthBytes));
  }

  static long most(int lengthBytes) {
    return (1L << (8 * lengthBytes)) - 1;
  }

  /** An address with an optional length or mask. To tc, 10.1 is 10.1.0.0 and 010 is 8. */
  static MaskedField address(String text, boolean isIpv6) {
    int lengthBytes = isIpv6 ? 16 : 4;
    if (EVERYWHERE.contains(text)) {
      return of(lengthBytes, 0, 0);
    }
    int slash = text.indexOf('/');
    String address = slash < 0 ? text : text.substring(0, slash);
    String length = slash < 0 ? Integer.toString(8 * lengthBytes) : text.substring(slash + 1);
    try {
      BigInteger mask =
          length.contains(".") && !isIpv6
              ? ipv4(length)
              : leading(lengthBytes, (int) TcText.number(length, 8L * lengthBytes));
      return new MaskedField(lengthBytes, isIpv6 ? ipv6(address) : ipv4(address), mask);
    } catch (UnreadableException refusal) {
      throw new UnreadableException(
          quote(text) + " is not an " + (isIpv6 ? "IPv6" : "IPv4") + " address or prefix");
    }
  }

  static MaskedField mac(String text) {
    List<String> octets = List.of(text.split(":", -1));
    if (octets.size() != 6) {
      throw new UnreadableException(quote(text) + " is not a MAC address");
    }
    long address = 0;
    for (String octet : octets) {
      address = address << 8 | TcText.hex(octet, 0xff);
    }
    return exactly(6, address);
  }

  /** The mask of a prefix. */
  public static BigInteger leading(int lengthBytes, int bits) {
    return BigInteger.ONE
        .shiftLeft(bits)
        .subtract(BigInteger.ONE)
        .shiftLeft(8 * lengthBytes - bits);
  }

  public boolean isFree() {
    return mask.signum() == 0;
  }

  public boolean isExact() {
    return mask.bitCount() == 8 * lengthBytes;
  }

  /** How far from the left the last bit of the mask lies. */
  public int reachBits() {
    return isFree() ? 0 : 8 * lengthBytes - mask.getLowestSetBit();
  }

  private static BigInteger ipv4(String text) {
    List<String> octets = List.of(text.split("\\.", -1));
    if (octets.size() > 4) {
      throw new UnreadableException("too many octets");
    }
    long address = 0;
    for (int i = 0; i < 4; i++) {
      address = address << 8 | (i < octets.size() ? TcText.number(octets.get(i), 0xff) : 0);
    }
    return BigInteger.valueOf(address);
  }

  private static BigInteger ipv6(String text) {
    IPAddress address =
        text.matches("[\\p{XDigit}:.]{2,45}") && text.contains(":")
            ? new IPAddressString(text).getAddress()
            : null;
    if (address == null || !address.isIPv6()) {
      throw new UnreadableException("not IPv6");
    }
    return address.getValue();
  }
}
