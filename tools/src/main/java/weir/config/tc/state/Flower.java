package weir.config.tc.state;

import static weir.config.tc.state.FilterCondition.DESTINATION_MAC;
import static weir.config.tc.state.FilterCondition.IPV4_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV4_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV4_SOURCE;
import static weir.config.tc.state.FilterCondition.IPV4_TOS;
import static weir.config.tc.state.FilterCondition.IPV6_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV6_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV6_SOURCE;
import static weir.config.tc.state.FilterCondition.PORT_RANGE;
import static weir.config.tc.state.FilterCondition.SOURCE_MAC;
import static weir.config.tc.state.FilterCondition.TRANSPORT;
import static weir.config.tc.state.FilterCondition.VLANS;
import static weir.policy.Wording.quote;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;

/** Reads the keys of a flower filter. */
final class Flower {
  private static final Map<String, Integer> PROTOCOLS =
      Map.of("icmp", 1, "tcp", 6, "udp", 17, "esp", 50, "ah", 51, "icmpv6", 58, "sctp", 132);

  private Flower() {}

  static void read(CommandWords words, Filter filter, ImportNotes notes) {
    while (words.hasNext()) {
      String key = words.next();
      if (!FilterAction.read(key, words, filter, notes)) {
        require(key, words.next().toLowerCase(Locale.ROOT), filter);
      }
    }
  }

  private static void require(String key, String value, Filter filter) {
    boolean isIpv6 = filter.condition.isIpv6();
    switch (key) {
      case "eth_type", "vlan_ethtype", "cvlan_ethtype" ->
          filter.condition = filter.condition.andProtocol(value);
      case "src_ip" -> address(isIpv6 ? IPV6_SOURCE : IPV4_SOURCE, value, filter);
      case "dst_ip" -> address(isIpv6 ? IPV6_DESTINATION : IPV4_DESTINATION, value, filter);
      case "vlan_id" -> filter.require(VLANS, MaskedField.exactly(2, TcText.decimal(value, 4095)));
      case "cvlan_id" ->
          filter.require(VLANS + 2, MaskedField.exactly(2, TcText.decimal(value, 4095)));
      case "src_mac" -> mac(SOURCE_MAC, value, filter);
      case "dst_mac" -> mac(DESTINATION_MAC, value, filter);
      case "src_port" -> port(TRANSPORT, value, filter);
      case "dst_port" -> port(TRANSPORT + 2, value, filter);
      case "ip_proto" -> {
        Integer named = PROTOCOLS.get(value);
        long number = named != null ? named : TcText.hex(value, 0xff);
        filter.require(isIpv6 ? IPV6_PROTOCOL : IPV4_PROTOCOL, MaskedField.exactly(1, number));
      }
      case "ip_tos" -> {
        List<String> parts = List.of(value.split("/", 2));
        long tos = TcText.number(parts.get(0), 0xff);
        long mask = parts.size() == 1 ? 0xff : TcText.hex(parts.get(1), 0xff);
        if (isIpv6) {
          filter.require(0, MaskedField.of(2, tos << 4, mask << 4));
        } else {
          filter.require(IPV4_TOS, MaskedField.of(1, tos, mask));
        }
      }
      default -> filter.requireForeign(key + " " + value);
    }
  }

  private static void address(int offset, String value, Filter filter) {
    if (filter.condition.field(FilterCondition.ETHERTYPE, 2).isFree()) {
      throw new UnreadableException(
          "flower matches an address only after protocol ip or protocol ipv6");
    }
    filter.require(offset, MaskedField.address(value, filter.condition.isIpv6()));
  }

  private static void mac(int offset, String value, Filter filter) {
    if (value.contains("/")) {
      filter.requireForeign("the MAC mask " + value);
    } else {
      filter.require(offset, MaskedField.mac(value));
    }
  }

  private static void port(int offset, String value, Filter filter) {
    List<String> ends = List.of(value.split("[-/]", 2));
    long first = TcText.decimal(ends.get(0), 0xffff);
    if (ends.size() == 1) {
      filter.require(offset, MaskedField.exactly(2, first));
    } else if (value.contains("/")) {
      filter.require(offset, MaskedField.of(2, first, TcText.hex(ends.get(1), 0xffff)));
    } else {
      long last = TcText.decimal(ends.get(1), 0xffff);
      if (last < first) {
        throw new UnreadableException("the ports " + quote(value) + " run backwards");
      }
      filter.require(
          PORT_RANGE + 2 * (offset - TRANSPORT), MaskedField.exactly(4, first << 16 | last));
    }
  }
}
