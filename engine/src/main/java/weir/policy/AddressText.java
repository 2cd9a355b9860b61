package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.quote;

import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Selector.VlanId;

/** IP addresses, MACs and VLAN ids as people write them. No name is ever looked up. */
public final class AddressText {
  private static final Pattern IPV6 = Pattern.compile("[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{1,43}");
  private static final Pattern MAC =
      Pattern.compile(
          "\\p{XDigit}{1,2}([:-]\\p{XDigit}{1,2}){5}|\\p{XDigit}{4}([.-]?\\p{XDigit}{4}){2}");
  private static final Pattern VLAN = Pattern.compile("(\\d{1,4})(?:\\.(\\d{1,4}))?");
  private static final int MAX_VLAN_ID = 4094;
  private static final int MAPPED_PREFIX_BITS = 96;

  private AddressText() {}

  /**
   * Reads an address, a prefix, or a range such as {@code 192.0.2.20-192.0.2.27} or {@code
   * 192.0.2.20-27}. A range becomes the fewest prefixes that cover it.
   */
  public static List<Prefix> prefixes(String text) {
    int dash = text.indexOf('-');
    if (dash < 0) {
      return List.of(prefix(text));
    }
    String from = text.substring(0, dash).strip();
    String to = text.substring(dash + 1).strip();
    Prefix first = address(from);
    Prefix last = address(decimal(to) < 0 ? to : from.substring(0, from.lastIndexOf('.') + 1) + to);
    if (first == null || last == null || first.isIpv6() != last.isIpv6()) {
      throw notAnAddress(text);
    }
    if (value(first).compareTo(value(last)) > 0) {
      throw new BadInputException("the range " + quote(text) + " ends before it starts");
    }
    return span(first, last);
  }

  /** Reads an address, or a prefix with a length or a netmask. */
  public static Prefix prefix(String text) {
    int slash = text.indexOf('/');
    String addressText = (slash < 0 ? text : text.substring(0, slash)).strip();
    Prefix address = address(addressText);
    if (address == null) {
      throw notAnAddress(text);
    }
    if (slash < 0) {
      return address;
    }
    int lengthBits = lengthBits(text.substring(slash + 1).strip(), address);
    if (!address.isIpv6() && addressText.indexOf(':') >= 0) {
      lengthBits -= MAPPED_PREFIX_BITS;
    }
    if (lengthBits < 0 || lengthBits > address.addressBits()) {
      throw new BadInputException(
          quote(text) + " needs a prefix length from 0 to " + address.addressBits());
    }
    Prefix prefix = address.withLength(lengthBits);
    if (prefix.high() != address.high() || prefix.low() != address.low()) {
      throw new BadInputException(
          "%s has bits set past its prefix length; write %s for the network or %s for the one host"
              .formatted(quote(text), prefix, address));
    }
    return prefix;
  }

  /** The address, if this stretch of the text is four octets and nothing else. */
  @API(status = INTERNAL)
  public static @Nullable Prefix ipv4Host(CharSequence text, int start, int end) {
    long address = ipv4(text, start, end);
    return address < 0 ? null : Prefix.ipv4((int) address, 32);
  }

  /** Reads {@code 02:00:5e:00:53:01}, the same with dashes, or {@code 0200.5e00.5301}. */
  public static long mac(String text) {
    Matcher form = MAC.matcher(text.strip());
    if (!form.matches()) {
      throw new BadInputException(
          quote(text) + " is not a MAC address; write it as \"02:00:5e:00:53:01\"");
    }
    int bitsPerPart = form.group(1) != null ? 8 : 16;
    long address = 0;
    for (String part : form.group().split("[:.-]", -1)) {
      address = (address << bitsPerPart) | Long.parseLong(part, 16);
    }
    return address;
  }

  public static String formatMac(long address) {
    return HexFormat.ofDelimiter(":")
        .formatHex(ByteBuffer.allocate(8).putLong(address).array(), 2, 8);
  }

  /** Reads {@code 100}, or {@code 100.7} for an outer and an inner id. */
  public static VlanId vlan(String text) {
    Matcher form = VLAN.matcher(text.strip());
    if (form.matches()) {
      int outer = Integer.parseInt(form.group(1));
      int inner = form.group(2) == null ? VlanId.ANY_INNER : Integer.parseInt(form.group(2));
      if (outer != 0 && inner != 0 && Math.max(outer, inner) <= MAX_VLAN_ID) {
        return new VlanId(outer, inner);
      }
    }
    throw new BadInputException(
        quote(text) + " is not a VLAN; write an id from 1 to 4094, or outer.inner");
  }

  /** One address. An IPv4-mapped one is the IPv4 address, as it will be on the wire. */
  private static @Nullable Prefix address(String text) {
    if (text.indexOf(':') < 0) {
      return ipv4Host(text, 0, text.length());
    }
    if (!IPV6.matcher(text).matches()) {
      return null;
    }
    try {
      // In brackets, the text is a literal or an error, and never a name to resolve.
      ByteBuffer bytes = ByteBuffer.wrap(InetAddress.getByName('[' + text + ']').getAddress());
      return bytes.capacity() == 4
          ? Prefix.ipv4(bytes.getInt(), 32)
          : Prefix.ipv6(bytes.getLong(), bytes.getLong(), 128);
    } catch (UnknownHostException | IllegalArgumentException e) {
      return null;
    }
  }

  /** Four decimal octets, which spreadsheets pad with zeros so that they sort; or -1. */
  private static long ipv4(CharSequence text, int start, int end) {
    long address = 0;
    int from = start;
    for (int octets = 1; octets <= 4; octets++) {
      int to = octets == 4 ? end : from;
      while (to < end && text.charAt(to) != '.') {
        to++;
      }
      int octet = decimal(text, from, to);
      if (octet < 0 || octet > 255) {
        return -1;
      }
      address = (address << 8) | octet;
      from = to + 1;
    }
    return address;
  }

  private static int lengthBits(String text, Prefix address) {
    long netmask = address.isIpv6() ? -1 : ipv4(text, 0, text.length());
    if (netmask < 0) {
      return decimal(text);
    }
    int ones = Long.bitCount(netmask);
    return netmask == Prefix.highMask(ones) >>> 32 ? ones : -1;
  }

  private static int decimal(String text) {
    return decimal(text, 0, text.length());
  }

  /** The value of one to three digits, or -1. */
  private static int decimal(CharSequence text, int start, int end) {
    if (end <= start || end - start > 3) {
      return -1;
    }
    int value = 0;
    for (int i = start; i < end; i++) {
      char c = text.charAt(i);
      if (c < '0' || c > '9') {
        return -1;
      }
      value = 10 * value + (c - '0');
    }
    return value;
  }

  private static List<Prefix> span(Prefix first, Prefix last) {
    List<Prefix> blocks = new ArrayList<>();
    int bits = first.addressBits();
    BigInteger end = value(last).add(BigInteger.ONE);
    BigInteger start = value(first);
    while (start.compareTo(end) < 0) {
      int alignedBits = start.signum() == 0 ? bits : start.getLowestSetBit();
      int hostBits = Math.min(alignedBits, end.subtract(start).bitLength() - 1);
      BigInteger aligned = start.shiftLeft(128 - bits);
      blocks.add(
          new Prefix(
              first.isIpv6(),
              aligned.shiftRight(64).longValue(),
              aligned.longValue(),
              bits - hostBits));
      start = start.add(BigInteger.ONE.shiftLeft(hostBits));
    }
    return blocks;
  }

  private static BigInteger value(Prefix address) {
    byte[] bytes = ByteBuffer.allocate(16).putLong(address.high()).putLong(address.low()).array();
    return new BigInteger(1, bytes).shiftRight(128 - address.addressBits());
  }

  private static BadInputException notAnAddress(String text) {
    return new BadInputException(
        quote(text)
            + " is not an IP address; write it as 192.0.2.7, 192.0.2.0/24, 2001:db8::/48"
            + " or 192.0.2.20-192.0.2.27");
  }
}
