package weir.config.tc.convert;

import static weir.config.tc.state.FilterCondition.DESTINATION_MAC;
import static weir.config.tc.state.FilterCondition.ETHERTYPE;
import static weir.config.tc.state.FilterCondition.IPV4_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV4_PORTS;
import static weir.config.tc.state.FilterCondition.IPV4_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV4_SOURCE;
import static weir.config.tc.state.FilterCondition.IPV6_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV6_PORTS;
import static weir.config.tc.state.FilterCondition.IPV6_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV6_SOURCE;
import static weir.config.tc.state.FilterCondition.PORT_RANGE;
import static weir.config.tc.state.FilterCondition.SOURCE_MAC;
import static weir.config.tc.state.FilterCondition.TRANSPORT;
import static weir.config.tc.state.FilterCondition.VLANS;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import weir.config.account.UnreadableException;
import weir.config.tc.state.FilterCondition;
import weir.config.tc.state.MaskedField;
import weir.policy.AddressText;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/** Says a filter's condition in Weir's terms. All have one origin, so that like ones are equal. */
final class FilterSelectors {
  /** A mask with holes, as a hash on the last octet of a /16 leaves, is spelt out up to here. */
  private static final int MOST_HOLE_BITS = 8;

  private static final List<Prefix> PRIVATE =
      Stream.of("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10")
          .map(AddressText::prefix)
          .toList();

  private final FilterCondition condition;
  private final boolean isIpv6;
  private final Set<Integer> unread;

  private FilterSelectors(FilterCondition condition) {
    this.condition = condition;
    isIpv6 = condition.isIpv6();
    unread = new TreeSet<>(condition.bytes().keySet());
  }

  /**
   * The selectors that together take the same traffic; none if that is all traffic.
   *
   * @throws UnreadableException with the part that Weir cannot test
   */
  static List<Selector> of(FilterCondition condition, Direction direction) {
    if (!condition.foreign().isEmpty()) {
      throw new UnreadableException(String.join(" and ", condition.foreign()));
    }
    return new FilterSelectors(condition).read(direction);
  }

  /** Whether the condition names a customer, if the traffic goes this way. */
  static boolean namesCustomer(FilterCondition condition, Direction direction) {
    var fields = new FilterSelectors(condition);
    return !fields.address(direction == Direction.UP).isFree() || !fields.mac(direction).isFree();
  }

  /** Whether the address that would be the customer's lies in a range kept for private use. */
  static boolean namesPrivateAddress(FilterCondition condition, Direction direction) {
    var fields = new FilterSelectors(condition);
    MaskedField address = fields.address(direction == Direction.UP);
    var host = Prefix.ipv4(address.value().intValue(), 32);
    return !fields.isIpv6
        && !address.isFree()
        && PRIVATE.stream().anyMatch(range -> range.contains(host));
  }

  static Selector ip(Prefix prefix) {
    return new Selector.Ip(prefix, Origin.BUILT_IN);
  }

  private List<Selector> read(Direction direction) {
    MaskedField ethertype = take(ETHERTYPE, 2);
    int family = isIpv6 ? FilterCondition.IPV6 : FilterCondition.IPV4;
    if (!ethertype.isFree() && !ethertype.equals(MaskedField.exactly(2, family))) {
      throw new UnreadableException("an EtherType other than IP");
    }
    MaskedField customer = address(direction == Direction.UP);
    MaskedField remote = address(direction == Direction.DOWN);
    MaskedField mac = mac(direction);
    List<VlanId> vlans = vlans();
    List<Integer> protocols = protocols();
    boolean isUp = direction == Direction.UP;
    List<PortRange> localPorts = ports(isUp ? 0 : 2);
    List<PortRange> remotePorts = ports(isUp ? 2 : 0);
    List<Integer> dscps = dscps();
    if (!unread.isEmpty()) {
      int offset = unread.iterator().next();
      boolean isInTransport = offset > FilterCondition.MOST_OFFSET;
      throw new UnreadableException(
          "the byte at "
              + (isInTransport ? "nexthdr+" + (offset - TRANSPORT) : "offset " + offset));
    }
    boolean isKindOfTraffic =
        !remote.isFree()
            || !protocols.isEmpty()
            || !localPorts.isEmpty()
            || !remotePorts.isEmpty()
            || !dscps.isEmpty();
    if (!mac.isFree()) {
      if (isKindOfTraffic || !vlans.isEmpty()) {
        throw new UnreadableException(
            "a MAC address together with a port, protocol, DSCP, VLAN or peer");
      }
      return onlyMac(mac, customer);
    }
    List<Prefix> ips = customer.isFree() ? List.of() : prefixes(customer);
    if (isKindOfTraffic || (!ips.isEmpty() && !vlans.isEmpty())) {
      List<Prefix> remotes = remote.isFree() ? List.of() : prefixes(remote);
      return List.of(
          new Selector.Match(
              protocols,
              List.of(),
              dscps,
              remotes,
              vlans,
              ips,
              localPorts,
              remotePorts,
              null,
              Origin.BUILT_IN));
    }
    if (!ips.isEmpty()) {
      return ips.stream().map(FilterSelectors::ip).toList();
    }
    if (!vlans.isEmpty()) {
      return List.of(new Selector.Vlan(vlans.get(0), Origin.BUILT_IN));
    }
    return ethertype.isFree() ? List.of() : List.of(ip(new Prefix(isIpv6, 0, 0, 0)));
  }

  private static List<Selector> onlyMac(MaskedField mac, MaskedField customer) {
    if (!mac.isExact() || !customer.isFree()) {
      throw new UnreadableException("a part of a MAC address, or a MAC and an IP address together");
    }
    return List.of(new Selector.Mac(mac.value().longValue(), Origin.BUILT_IN));
  }

  private MaskedField take(int offset, int lengthBytes) {
    IntStream.range(offset, offset + lengthBytes).forEach(unread::remove);
    return condition.field(offset, lengthBytes);
  }

  private MaskedField address(boolean isSource) {
    return isIpv6
        ? take(isSource ? IPV6_SOURCE : IPV6_DESTINATION, 16)
        : take(isSource ? IPV4_SOURCE : IPV4_DESTINATION, 4);
  }

  private MaskedField mac(Direction direction) {
    return take(direction == Direction.UP ? SOURCE_MAC : DESTINATION_MAC, 6);
  }

  private List<Prefix> prefixes(MaskedField address) {
    int lengthBits = address.reachBits();
    BigInteger holes =
        MaskedField.leading(address.lengthBytes(), lengthBits).andNot(address.mask());
    if (holes.bitCount() > MOST_HOLE_BITS) {
      throw new UnreadableException("an address under a mask that is not a prefix");
    }
    List<Prefix> prefixes = new ArrayList<>();
    BigInteger filling = BigInteger.ZERO;
    do {
      BigInteger value = address.value().or(filling);
      prefixes.add(
          isIpv6
              ? Prefix.ipv6(value.shiftRight(64).longValue(), value.longValue(), lengthBits)
              : Prefix.ipv4(value.intValue(), lengthBits));
      filling = filling.subtract(holes).and(holes); // The next subset of the holes.
    } while (filling.signum() != 0);
    return prefixes;
  }

  private List<VlanId> vlans() {
    MaskedField outer = take(VLANS, 2);
    MaskedField inner = take(VLANS + 2, 2);
    if (outer.isFree() && inner.isFree()) {
      return List.of();
    }
    if (!isVlanId(outer) || !(inner.isFree() || isVlanId(inner))) {
      throw new UnreadableException("a VLAN id outside 1 to 4094");
    }
    int innerId = inner.isFree() ? VlanId.ANY_INNER : inner.value().intValue();
    return List.of(new VlanId(outer.value().intValue(), innerId));
  }

  private static boolean isVlanId(MaskedField id) {
    return id.value().intValue() >= 1 && id.value().intValue() <= 4094;
  }

  private List<Integer> protocols() {
    MaskedField protocol = take(isIpv6 ? IPV6_PROTOCOL : IPV4_PROTOCOL, 1);
    return valuesOf(protocol.value().intValue(), protocol.mask().intValue(), 256);
  }

  private List<Integer> dscps() {
    // This passes over the version and the header length, which are tested only to find the ports.
    MaskedField start = take(0, 2);
    int shift = isIpv6 ? 4 : 0;
    int mask = start.mask().intValue() >> shift & 0xff;
    int value = start.value().intValue() >> shift & 0xff;
    if ((value & 3) != 0 || (mask != 0 && mask < 4)) {
      throw new UnreadableException("the ECN bits");
    }
    return valuesOf(value >> 2, mask >> 2, 64);
  }

  private static List<Integer> valuesOf(int value, int mask, int count) {
    return IntStream.range(0, mask == 0 ? 0 : count)
        .filter(v -> (v & mask) == value)
        .boxed()
        .toList();
  }

  /** The source port, at offset 0 of its header, or the destination port at 2. */
  private List<PortRange> ports(int side) {
    List<PortRange> ports = new ArrayList<>();
    for (int offset : new int[] {(isIpv6 ? IPV6_PORTS : IPV4_PORTS) + side, TRANSPORT + side}) {
      MaskedField port = take(offset, 2);
      if (port.mask().bitCount() != port.reachBits()) {
        throw new UnreadableException("a port under a mask that is not a range");
      }
      if (!port.isFree()) {
        int first = port.value().intValue();
        ports.add(new PortRange(first, first | (~port.mask().intValue() & 0xffff)));
      }
    }
    MaskedField range = take(PORT_RANGE + 2 * side, 4);
    if (!range.isFree()) {
      ports.add(new PortRange(range.value().intValue() >>> 16, range.value().intValue() & 0xffff));
    }
    if (ports.size() > 1) {
      throw new UnreadableException("two tests of one port");
    }
    return ports;
  }
}
