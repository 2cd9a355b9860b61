package weir.config.keys;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import weir.config.CodeNames;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;
import weir.policy.Wording;

/** The keys that bring frames to a session: ip, mac, in-vlan, vlan and match. */
public final class SelectorKeys {
  private static final List<String> CONDITIONS =
      List.of(
          "ip",
          "remote",
          "protocol",
          "port",
          "local-port",
          "remote-port",
          "dscp",
          "vlan",
          "direction");

  /** Each address of a session is kept once for each of its VLANs. */
  private static final int MAX_ADDRESSES_IN_VLANS = 100_000;

  private static final Function<String, Integer> PORT = Values.integer(0, 65_535);

  private SelectorKeys() {}

  static List<Selector> read(Section session) {
    List<Selector> selectors = new ArrayList<>(prefixes(session, "ip"));
    selectors.addAll(
        session.listWithOrigins("mac", (text, at) -> new Selector.Mac(AddressText.mac(text), at)));
    if (session.has("in-vlan")) {
      selectors = inVlans(session, selectors);
    }
    selectors.addAll(
        session.listWithOrigins(
            "vlan", (text, at) -> new Selector.Vlan(AddressText.vlan(text), at)));
    selectors.addAll(session.objects("match", SelectorKeys::rule));
    return List.copyOf(selectors);
  }

  public static List<Selector.Ip> prefixes(Section section, String key) {
    List<Stream<Selector.Ip>> entries =
        section.listWithOrigins(
            key,
            (text, at) ->
                AddressText.prefixes(text).stream().map(prefix -> new Selector.Ip(prefix, at)));
    return entries.stream().flatMap(Function.identity()).toList();
  }

  private static List<Selector> inVlans(Section session, List<Selector> addresses) {
    List<VlanId> vlans = session.list("in-vlan", AddressText::vlan);
    List<Selector> narrowed = new ArrayList<>();
    if (session.isEmptyList("in-vlan")) {
      session.refuse("in-vlan", "the list is empty; fill it, or remove the key to allow any VLAN");
    } else if (!session.has("ip") && !session.has("mac")) {
      session.refuse("in-vlan", "this narrows ip and mac; add one, or write vlan for a whole VLAN");
    } else if ((long) vlans.size() * addresses.size() > MAX_ADDRESSES_IN_VLANS) {
      session.refuse(
          "in-vlan",
          "its VLANs times the session's addresses pass the limit of "
              + Wording.number(MAX_ADDRESSES_IN_VLANS));
    } else {
      vlans.forEach(vlan -> addresses.forEach(address -> narrowed.add(inVlan(address, vlan))));
    }
    return narrowed;
  }

  private static Selector inVlan(Selector address, VlanId vlan) {
    return address instanceof Selector.Ip ip
        ? new Selector.Ip(ip.prefix(), vlan, ip.origin())
        : new Selector.Mac(((Selector.Mac) address).address(), vlan, address.origin());
  }

  private static Selector.Match rule(Section rule) {
    if (rule.isEmpty()) {
      rule.refuse("the rule is empty; give it one of " + String.join(", ", CONDITIONS));
    }
    for (String key : CONDITIONS) {
      if (rule.isEmptyList(key)) {
        rule.refuse(key, "the list is empty; fill it, or remove the key to match any " + key);
      }
    }
    return new Selector.Match(
        rule.list("protocol", CodeNames::protocol),
        rule.list("port", SelectorKeys::ports),
        rule.list("dscp", CodeNames::dscp),
        prefixes(rule, "remote").stream().map(Selector.Ip::prefix).toList(),
        rule.list("vlan", AddressText::vlan),
        prefixes(rule, "ip").stream().map(Selector.Ip::prefix).toList(),
        rule.list("local-port", SelectorKeys::ports),
        rule.list("remote-port", SelectorKeys::ports),
        rule.get("direction", text -> Keywords.parse(Direction.class, text)),
        rule.origin());
  }

  private static PortRange ports(String text) {
    String[] ends = text.split("[-:]", 2);
    var range = new PortRange(PORT.apply(ends[0]), PORT.apply(ends[ends.length - 1]));
    if (range.first() > range.last()) {
      throw new BadInputException("the range " + Wording.quote(text) + " ends before it starts");
    }
    return range;
  }
}
