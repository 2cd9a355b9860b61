package weir.config;

import static java.util.stream.Collectors.joining;

import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.policy.AddressText;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.DurationText;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.PerHost;
import weir.policy.PlainText;
import weir.policy.Policy;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.SizeText;
import weir.policy.Treatment;

/** Writes a policy as configuration that reads back the same. Defaults are left out. */
public final class ConfigWriter {
  private static final Pattern BARE_WORD =
      Pattern.compile("(?!true|false|null)[a-zA-Z][a-zA-Z0-9_-]*");

  private ConfigWriter() {}

  /** The whole policy, a group or a session to a line. */
  public static String write(Policy policy) {
    var text = new StringBuilder("link " + link(policy.link()) + "\n");
    if (policy.discipline() != Discipline.WF2Q_M) {
      text.append("scheduler = ").append(string(policy.discipline().key())).append('\n');
    }
    text.append(lines("groups", policy.groups(), ConfigWriter::group));
    text.append(lines("sessions", policy.sessions(), s -> session(s.name(), s).toString()));
    Fields fallback = session(null, policy.fallback());
    if (!fallback.isEmpty()) {
      text.append("\ndefault ").append(fallback).append('\n');
    }
    text.append(lines("exempt", policy.exempt(), ip -> string(ip.prefix().toString())));
    return text.toString();
  }

  /** The same as JSON, which is HOCON too. */
  public static String json(Policy policy) {
    return PlainText.of(
        ConfigFactory.parseString(write(policy)).root().render(ConfigRenderOptions.concise()));
  }

  /** A selector in a few words, for people. */
  public static String describe(Selector selector) {
    if (selector instanceof Selector.Ip ip) {
      return ip.prefix().toString();
    }
    if (selector instanceof Selector.Match rule) {
      return rule(rule).replaceAll("^\\{ | }$|[\\[\\]\",]|= ", "");
    }
    return selector instanceof Selector.Mac mac
        ? AddressText.formatMac(mac.address())
        : "vlan " + ((Selector.Vlan) selector).id();
  }

  /** One comment line, whatever the text holds. */
  public static String comment(String text) {
    return "# " + PlainText.of(text) + "\n";
  }

  private static String link(Link link) {
    var fields = new Fields();
    fields.add("mode", link.mode() == Link.Mode.ROUTER ? "router" : null);
    fields.add("lan", port(link.lan()));
    fields.add("wan", link.wan() == null ? null : port(link.wan()));
    fields.add("rate", rates(link.rate(), Rates.ZERO));
    if (link.overhead().equals(Link.Overhead.ETHERNET)) {
      fields.add("overhead", "ethernet");
    } else {
      fields.add("overhead", link.overhead().extraBytes(), 0);
    }
    return fields.toString();
  }

  private static String port(Link.Port port) {
    String prefix = port.kind().name().toLowerCase(Locale.ROOT) + ":";
    return string((port.kind() == Link.Port.Kind.PACKET ? "" : prefix) + port.name());
  }

  private static String group(Group group) {
    var fields = new Fields().add("name", string(group.name()));
    return share(fields.add("parent", optional(group.parent())), group.share()).toString();
  }

  private static Fields session(@Nullable String name, Session session) {
    var fields = new Fields().add("name", optional(name));
    fields.add("label", optional(session.label())).add("parent", optional(session.parent()));
    fields.add("ip", selectors(session, Selector.Ip.class, ip -> string(ip.prefix().toString())));
    fields.add(
        "mac",
        selectors(session, Selector.Mac.class, m -> string(AddressText.formatMac(m.address()))));
    fields.add("vlan", selectors(session, Selector.Vlan.class, vlan -> vlan(vlan.id())));
    fields.add("match", selectors(session, Selector.Match.class, ConfigWriter::rule));
    share(fields, session.share());
    fields.add("per-host", session.perHost() == null ? null : perHost(session.perHost()));
    return treatment(fields, session.treatment());
  }

  private static Fields share(Fields fields, Share share) {
    return fields
        .add("min", rates(share.min(), Rates.ZERO))
        .add("max", rates(share.max(), Rates.UNLIMITED))
        .add("weight", share.weight(), 1);
  }

  private static String rule(Selector.Match rule) {
    return new Fields()
        .add("protocol", list(rule.protocols(), CodeNames::protocolName))
        .add(
            "port",
            list(rule.ports(), p -> p.first() + (p.first() == p.last() ? "" : "-" + p.last())))
        .add("dscp", list(rule.dscps(), CodeNames::dscpName))
        .add("remote", list(rule.remotes(), prefix -> string(prefix.toString())))
        .add("vlan", list(rule.vlans(), ConfigWriter::vlan))
        .toString();
  }

  /** Unquoted, 100.10 would be the number 100.1 to any other program. */
  private static String vlan(Selector.VlanId id) {
    return id.inner() == Selector.VlanId.ANY_INNER ? id.toString() : string(id.toString());
  }

  private static String perHost(PerHost perHost) {
    boolean usualTimeout = perHost.idleTimeout().equals(PerHost.DEFAULT_IDLE_TIMEOUT);
    return share(new Fields(), perHost.share())
        .add("by", perHost.byMac() ? "mac" : null)
        .add("ipv6-prefix", perHost.ipv6PrefixBits(), PerHost.DEFAULT_IPV6_PREFIX_BITS)
        .add("limit", perHost.limit(), PerHost.DEFAULT_LIMIT)
        .add("idle-timeout", usualTimeout ? null : DurationText.exact(perHost.idleTimeout()))
        .toString();
  }

  private static Fields treatment(Fields fields, Treatment treatment) {
    fields.add("queue", queue(treatment.queue()));
    Treatment.Police police = treatment.police();
    if (police != null) {
      var policeFields = new Fields().add("rate", rates(police.rate(), Rates.UNLIMITED));
      fields.add("police", policeFields.add("burst", size(police.burstBytes())).toString());
    }
    Treatment.DelayBound delay = treatment.delayBound();
    if (delay != null) {
      fields.add("delay-bound", DurationText.exact(delay.bound()));
      fields.add("delay-burst", size(delay.burstBytes()));
    }
    return fields.add("mk", treatment.mk() == null ? null : mk(treatment.mk()));
  }

  private static @Nullable String queue(Treatment.Queue queue) {
    String type = queue.kind() == null ? null : Keywords.of(queue.kind());
    String limit =
        queue.limitTime().isZero()
            ? size(queue.limitBytes())
            : DurationText.exact(queue.limitTime());
    return limit == null ? type : new Fields().add("type", type).add("limit", limit).toString();
  }

  private static String mk(Treatment.Mk mk) {
    var pattern = new StringBuilder();
    for (int j = 0; j < mk.k(); j++) {
      pattern.append(((mk.pattern() >>> j) & 1) == 1 ? 'M' : 'O');
    }
    boolean isEven = mk.pattern() == Treatment.Mk.evenPattern(mk.m(), mk.k());
    return new Fields()
        .add("m", Integer.toString(mk.m()))
        .add("k", Integer.toString(mk.k()))
        .add("pattern", isEven ? null : pattern.toString())
        .add("mandatory-dscp", list(mk.mandatoryDscps(), CodeNames::dscpName))
        .add("deadline", DurationText.exact(mk.deadline()))
        .add("optional-deadline", DurationText.exact(mk.optionalDeadline()))
        .add("burst", SizeText.exact(mk.burstBytes()))
        .toString();
  }

  private static @Nullable String rates(Rates rates, Rates unset) {
    if (rates.downBps() == rates.upBps()) {
      return rates.equals(unset) ? null : RateText.exact(rates.downBps());
    }
    var fields = new Fields();
    for (Direction direction : Direction.values()) {
      long rateBps = rates.bps(direction);
      fields.add(direction.key(), rateBps == unset.bps(direction) ? null : RateText.exact(rateBps));
    }
    return fields.toString();
  }

  private static @Nullable String size(long sizeBytes) {
    return sizeBytes == 0 ? null : SizeText.exact(sizeBytes);
  }

  private static <T extends Selector> @Nullable String selectors(
      Session session, Class<T> kind, Function<T, String> text) {
    return list(
        session.selectors().stream().filter(kind::isInstance).map(kind::cast).toList(), text);
  }

  private static <T> @Nullable String list(List<T> items, Function<T, String> text) {
    return items.isEmpty() ? null : items.stream().map(text).collect(joining(", ", "[", "]"));
  }

  private static <T> String lines(String key, List<T> items, Function<T, String> text) {
    return items.isEmpty()
        ? ""
        : items.stream().map(text).collect(joining("\n  ", "\n" + key + " = [\n  ", "\n]\n"));
  }

  private static @Nullable String optional(@Nullable String text) {
    return text == null ? null : string(text);
  }

  /** PlainText's escapes are also JSON's, so the file is safe on a terminal and reads back. */
  private static String string(String text) {
    return BARE_WORD.matcher(text).matches() ? text : PlainText.of(ConfigUtil.quoteString(text));
  }

  /** An object on one line. */
  private static final class Fields {
    private final List<String> fields = new ArrayList<>();

    Fields add(String key, @Nullable String value) {
      if (value != null) {
        fields.add(key + (value.startsWith("{") ? " " : " = ") + value);
      }
      return this;
    }

    Fields add(String key, int value, int usual) {
      return add(key, value == usual ? null : Integer.toString(value));
    }

    boolean isEmpty() {
      return fields.isEmpty();
    }

    @Override
    public String toString() {
      return isEmpty() ? "{}" : "{ " + String.join(", ", fields) + " }";
    }
  }
}
