package weir.config;

import static weir.config.ConfigWriter.string;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import weir.policy.AddressText;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

/** Writes the keys that bring frames to a session. */
final class SelectorWriter {
  private SelectorWriter() {}

  static void add(ObjectText session, List<Selector> selectors) {
    List<Selector.Ip> ips = ofKind(selectors, Selector.Ip.class);
    List<Selector.Mac> macs = ofKind(selectors, Selector.Mac.class);
    List<Selector.Match> rules = ofKind(selectors, Selector.Match.class);
    List<VlanId> inVlans = List.of();
    if (isInSomeVlan(selectors)) {
      inVlans =
          selectors.stream().map(Selector::inVlan).filter(Objects::nonNull).distinct().toList();
      long addresses = ips.stream().map(Selector.Ip::prefix).distinct().count();
      long inVlan = ips.stream().filter(ip -> ip.inVlan() != null).count();
      if (macs.isEmpty() && inVlan < addresses * inVlans.size()) {
        // A table can give each address its own VLAN, which only rules can say.
        ips.stream().filter(ip -> ip.inVlan() != null).forEach(ip -> rules.add(asRule(ip)));
        ips.removeIf(ip -> ip.inVlan() != null);
        inVlans = List.of();
      }
    }
    session.add("ip", prefixes(ips), SelectorWriter::prefix);
    if (!macs.isEmpty()) {
      List<Long> addresses = macs.stream().map(Selector.Mac::address).distinct().toList();
      session.add("mac", addresses, mac -> string(AddressText.formatMac(mac)));
    }
    session.add("in-vlan", inVlans, SelectorWriter::vlan);
    session.add("vlan", ofKind(selectors, Selector.Vlan.class), vlan -> vlan(vlan.id()));
    session.add("match", rules, SelectorWriter::rule);
  }

  static String rule(Selector.Match rule) {
    return new ObjectText()
        .add("direction", rule.direction() == null ? null : rule.direction().key())
        .add("ip", rule.ips(), SelectorWriter::prefix)
        .add("protocol", rule.protocols(), CodeNames::protocolName)
        .add("port", rule.ports(), SelectorWriter::ports)
        .add("local-port", rule.localPorts(), SelectorWriter::ports)
        .add("remote-port", rule.remotePorts(), SelectorWriter::ports)
        .add("dscp", rule.dscps(), CodeNames::dscpName)
        .add("remote", rule.remotes(), SelectorWriter::prefix)
        .add("vlan", rule.vlans(), SelectorWriter::vlan)
        .toString();
  }

  private static boolean isInSomeVlan(List<Selector> selectors) {
    for (Selector selector : selectors) {
      if (selector.inVlan() != null) {
        return true;
      }
    }
    return false;
  }

  private static List<Prefix> prefixes(List<Selector.Ip> ips) {
    return ips.size() == 1
        ? List.of(ips.get(0).prefix())
        : ips.stream().map(Selector.Ip::prefix).distinct().toList();
  }

  private static Selector.Match asRule(Selector.Ip ip) {
    List<VlanId> vlans = List.of(Objects.requireNonNull(ip.inVlan()));
    return new Selector.Match(
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        vlans,
        List.of(ip.prefix()),
        List.of(),
        List.of(),
        null,
        ip.origin());
  }

  private static String prefix(Prefix prefix) {
    return '"' + prefix.toString() + '"';
  }

  private static String ports(PortRange range) {
    return range.first() + (range.first() == range.last() ? "" : "-" + range.last());
  }

  /** Unquoted, 100.10 would be the number 100.1 to any other program. */
  private static String vlan(VlanId id) {
    return id.inner() == VlanId.ANY_INNER ? id.toString() : string(id.toString());
  }

  private static <T> List<T> ofKind(List<Selector> selectors, Class<T> kind) {
    List<T> found = new ArrayList<>();
    for (Selector selector : selectors) {
      if (kind.isInstance(selector)) {
        found.add(kind.cast(selector));
      }
    }
    return found;
  }
}
