package weir.config.tc.state;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What a filter asks of a packet, as u32 sees it: masked bytes at offsets from the IP header.
 *
 * <p>Fields with no fixed place have offsets of their own, past any that u32 can name. So one form
 * serves every classifier, and a chain of hash tables is just the sum of its conditions.
 *
 * @param bytes by offset, the mask in the upper eight bits and the value in the lower
 * @param foreign the clauses that Weir has no way to test, as written
 * @param isImpossible whether two clauses contradict each other
 */
public record FilterCondition(
    Map<Integer, Integer> bytes, List<String> foreign, boolean isImpossible) {
  public static final FilterCondition ALWAYS = new FilterCondition(Map.of(), List.of(), false);
  static final FilterCondition NEVER = new FilterCondition(Map.of(), List.of(), true);

  public static final int MOST_OFFSET = 0xffff;
  public static final int DESTINATION_MAC = -14;
  public static final int SOURCE_MAC = -8;
  public static final int ETHERTYPE = -2;
  static final int IPV4_TOS = 1;
  public static final int IPV4_PROTOCOL = 9;
  public static final int IPV4_SOURCE = 12;
  public static final int IPV4_DESTINATION = 16;
  public static final int IPV4_PORTS = 20;
  public static final int IPV6_PROTOCOL = 6;
  public static final int IPV6_SOURCE = 8;
  public static final int IPV6_DESTINATION = 24;
  public static final int IPV6_PORTS = 40;

  /** The header after IP, wherever it starts. */
  public static final int TRANSPORT = 0x10_0000;

  /** The outer VLAN id, then the inner one. */
  public static final int VLANS = 0x20_0000;

  /** The first and the last of a range of source ports, then those of destination ports. */
  public static final int PORT_RANGE = 0x30_0000;

  public static final int IPV4 = 0x0800;
  public static final int IPV6 = 0x86dd;

  FilterCondition and(int offset, MaskedField bits) {
    Map<Integer, Integer> added = new TreeMap<>();
    for (int i = 0; i < bits.lengthBytes(); i++) {
      int shift = 8 * (bits.lengthBytes() - 1 - i);
      int mask = bits.mask().shiftRight(shift).intValue() & 0xff;
      if (mask != 0) {
        added.put(offset + i, mask << 8 | (bits.value().shiftRight(shift).intValue() & 0xff));
      }
    }
    return and(new FilterCondition(added, List.of(), false));
  }

  public FilterCondition and(FilterCondition other) {
    Map<Integer, Integer> both = new TreeMap<>(bytes);
    boolean clashes = isImpossible || other.isImpossible;
    for (Map.Entry<Integer, Integer> entry : other.bytes.entrySet()) {
      int mine = both.getOrDefault(entry.getKey(), 0);
      int theirs = entry.getValue();
      clashes |= ((mine & theirs) >> 8 & (mine ^ theirs)) != 0;
      both.put(entry.getKey(), mine | theirs);
    }
    List<String> clauses = new ArrayList<>(foreign);
    clauses.addAll(other.foreign);
    return new FilterCondition(both, List.copyOf(clauses), clashes);
  }

  FilterCondition andForeign(String clause) {
    return and(new FilterCondition(Map.of(), List.of(clause), false));
  }

  /** Adds a protocol as tc names it. The kernel looks through VLAN tags, and so does Weir. */
  FilterCondition andProtocol(String protocol) {
    return switch (protocol) {
      case "all", "802.1q", "802.1ad", "0x8100", "0x88a8" -> this;
      case "ip", "ipv4", "0x0800", "0x800" -> and(ETHERTYPE, MaskedField.exactly(2, IPV4));
      case "ipv6", "0x86dd" -> and(ETHERTYPE, MaskedField.exactly(2, IPV6));
      default -> andForeign("protocol " + protocol);
    };
  }

  public MaskedField field(int offset, int lengthBytes) {
    byte[] value = new byte[lengthBytes];
    byte[] mask = new byte[lengthBytes];
    for (int i = 0; i < lengthBytes; i++) {
      int entry = bytes.getOrDefault(offset + i, 0);
      value[i] = (byte) entry;
      mask[i] = (byte) (entry >> 8);
    }
    return new MaskedField(lengthBytes, new BigInteger(1, value), new BigInteger(1, mask));
  }

  /**
   * Under {@code protocol all} only the offsets tell, and IPv4 keeps no address where IPv6 does.
   */
  public boolean isIpv6() {
    MaskedField ethertype = field(ETHERTYPE, 2);
    return ethertype.isFree()
        ? !field(IPV6_SOURCE, 1).isFree() || !field(IPV6_DESTINATION, 20).isFree()
        : ethertype.value().intValue() == IPV6;
  }

  /** Whether it tests nothing, or only the version of IP. */
  public boolean takesAWholeFamily() {
    return foreign.isEmpty()
        && !isImpossible
        && bytes.keySet().stream().allMatch(at -> at >= ETHERTYPE && at < 0);
  }

  /** The bits that are tested, whatever their values. */
  List<Integer> shape() {
    return bytes.entrySet().stream().map(e -> e.getKey() << 8 | e.getValue() >> 8).toList();
  }
}
