package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.config.keys.OverheadText;
import weir.policy.AddressText;
import weir.policy.Discipline;
import weir.policy.DurationText;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.PerHost;
import weir.policy.PlainText;
import weir.policy.Policy;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.SizeText;
import weir.policy.Treatment;

/** Writes a policy as configuration that reads back the same. Defaults are left out. */
public final class ConfigWriter {
  private ConfigWriter() {}

  /** The whole policy, a group or a session to a line. */
  public static String write(Policy policy) {
    var text = new StringBuilder("link " + link(policy.link()) + "\n");
    if (policy.discipline() != Discipline.WF2Q_M) {
      text.append("scheduler = ").append(string(policy.discipline().key())).append('\n');
    }
    var terms = new TermsWriter();
    lines(text, "groups", policy.groups(), group -> group(group, terms));
    lines(text, "sessions", policy.sessions(), s -> session(s.name(), s, terms).toString());
    ObjectText fallback = session(null, policy.fallback(), terms);
    if (!fallback.isEmpty()) {
      text.append("\ndefault ").append(fallback).append('\n');
    }
    lines(text, "exempt", policy.exempt(), ip -> string(ip.prefix().toString()));
    return text.toString();
  }

  /** The same as JSON, which is HOCON too. */
  public static String json(Policy policy) {
    return PlainText.of(
        ConfigFactory.parseString(write(policy)).root().render(ConfigRenderOptions.concise()));
  }

  /** A selector in a few words, for people. */
  public static String describe(Selector selector) {
    String inVlan = selector.inVlan() == null ? "" : " in vlan " + selector.inVlan();
    if (selector instanceof Selector.Ip ip) {
      return ip.prefix() + inVlan;
    }
    if (selector instanceof Selector.Match rule) {
      return SelectorWriter.rule(rule).replaceAll("^\\{ | }$|[\\[\\]\",]|= ", "");
    }
    return selector instanceof Selector.Mac mac
        ? AddressText.formatMac(mac.address()) + inVlan
        : "vlan " + ((Selector.Vlan) selector).id();
  }

  /** One comment line, whatever the text holds. */
  public static String comment(String text) {
    return "# " + PlainText.of(text) + "\n";
  }

  private static String link(Link link) {
    var fields = new ObjectText();
    fields.add("mode", link.mode() == Link.Mode.WIRE ? null : Keywords.of(link.mode()));
    if (link.lans().size() == 1) {
      fields.add("lan", port(link.lan()));
    } else {
      fields.add("lan", link.lans(), ConfigWriter::port);
    }
    fields.add("wan", link.wan() == null ? null : port(link.wan()));
    fields.add("rate", link.rate(), Rates.ZERO);
    String overhead = OverheadText.format(link.overhead());
    if (!link.overhead().equals(Link.Overhead.NONE)) {
      fields.add("overhead", overhead.contains(" ") ? string(overhead) : overhead);
    }
    return fields.add("observe", link.observe() ? "true" : null).toString();
  }

  private static String port(Link.Port port) {
    String prefix = port.kind().name().toLowerCase(Locale.ROOT) + ":";
    return string((port.kind() == Link.Port.Kind.PACKET ? "" : prefix) + port.name());
  }

  private static String group(Group group, TermsWriter terms) {
    var fields = new ObjectText().add("name", string(group.name()));
    fields.add("parent", optional(group.parent()));
    return terms.add(fields, group.share(), group.terms()).toString();
  }

  private static ObjectText session(@Nullable String name, Session session, TermsWriter terms) {
    var fields = new ObjectText().add("name", optional(name));
    fields.add("label", optional(session.label())).add("parent", optional(session.parent()));
    SelectorWriter.add(fields, session.selectors());
    terms.add(fields, session.share(), session.terms());
    fields.add("per-host", session.perHost() == null ? null : perHost(session.perHost(), terms));
    return treatment(fields, session.treatment());
  }

  private static String perHost(PerHost perHost, TermsWriter terms) {
    boolean usualTimeout = perHost.idleTimeout().equals(PerHost.DEFAULT_IDLE_TIMEOUT);
    return terms
        .add(new ObjectText(), perHost.share(), perHost.terms())
        .add("by", perHost.byMac() ? "mac" : null)
        .add("ipv6-prefix", perHost.ipv6PrefixBits(), PerHost.DEFAULT_IPV6_PREFIX_BITS)
        .add("limit", perHost.limit(), PerHost.DEFAULT_LIMIT)
        .add("idle-timeout", usualTimeout ? null : DurationText.exact(perHost.idleTimeout()))
        .toString();
  }

  private static ObjectText treatment(ObjectText fields, Treatment treatment) {
    fields.add("queue", queue(treatment.queue()));
    Treatment.Police police = treatment.police();
    if (police != null) {
      var policeFields = new ObjectText().add("rate", police.rate(), Rates.UNLIMITED);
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
    if (limit == null && queue.tiers() == Treatment.Tiers.NONE && queue.rtt().isZero()) {
      return type;
    }
    return new ObjectText()
        .add("type", type)
        .add("limit", limit)
        .add("tiers", queue.tiers() == Treatment.Tiers.NONE ? null : Keywords.of(queue.tiers()))
        .add("rtt", queue.rtt().isZero() ? null : DurationText.exact(queue.rtt()))
        .toString();
  }

  private static String mk(Treatment.Mk mk) {
    var pattern = new StringBuilder();
    for (int j = 0; j < mk.k(); j++) {
      pattern.append(((mk.pattern() >>> j) & 1) == 1 ? 'M' : 'O');
    }
    boolean isEven = mk.pattern() == Treatment.Mk.evenPattern(mk.m(), mk.k());
    return new ObjectText()
        .add("m", Integer.toString(mk.m()))
        .add("k", Integer.toString(mk.k()))
        .add("pattern", isEven ? null : pattern.toString())
        .add("mandatory-dscp", mk.mandatoryDscps(), CodeNames::dscpName)
        .add("deadline", DurationText.exact(mk.deadline()))
        .add("optional-deadline", DurationText.exact(mk.optionalDeadline()))
        .add("burst", SizeText.exact(mk.burstBytes()))
        .toString();
  }

  private static @Nullable String size(long sizeBytes) {
    return sizeBytes == 0 ? null : SizeText.exact(sizeBytes);
  }

  private static <T> void lines(
      StringBuilder text, String key, List<T> items, Function<T, String> line) {
    if (!items.isEmpty()) {
      text.append('\n').append(key).append(" = [");
      items.forEach(item -> text.append("\n  ").append(line.apply(item)));
      text.append("\n]\n");
    }
  }

  private static @Nullable String optional(@Nullable String text) {
    return text == null ? null : string(text);
  }

  /** PlainText's escapes are also JSON's, so the file is safe on a terminal and reads back. */
  @API(status = INTERNAL)
  public static String string(String text) {
    boolean isWord = !text.isEmpty() && Character.isLetter(text.charAt(0));
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c > '~' || c == '"' || c == '\\') {
        return PlainText.of(ConfigUtil.quoteString(text));
      }
      isWord &= Character.isLetterOrDigit(c) || c == '_' || c == '-';
    }
    boolean startsAsKeyword =
        text.startsWith("true") || text.startsWith("false") || text.startsWith("null");
    return isWord && !startsAsKeyword ? text : '"' + text + '"';
  }
}
