package weir.config.keys;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import weir.config.CodeNames;
import weir.config.Section;
import weir.config.Values;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Wording;

/** The keys that bring frames to a session: ip, mac, vlan and match. */
public final class SelectorKeys {
  private static final List<String> CONDITIONS =
      List.of("protocol", "port", "dscp", "remote", "vlan");
  private static final Function<String, Integer> PORT = Values.integer(0, 65_535);

  private SelectorKeys() {}

  static List<Selector> read(Section session) {
    List<Selector> selectors = new ArrayList<>(prefixes(session, "ip"));
    selectors.addAll(
        session.listWithOrigins("mac", (text, at) -> new Selector.Mac(AddressText.mac(text), at)));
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
