package weir.config.tc.convert;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * Which traffic reaches which leaf in one direction.
 *
 * <p>tc takes the first rule that fits and Weir the longest prefix. The two agree once each prefix
 * that lies inside an earlier one is gone, and to tc those were dead already.
 */
public final class FirstMatch {
  /** The kinds of selector, in the order that Weir tries them. */
  private static final List<Class<? extends Selector>> KINDS =
      List.of(Selector.Match.class, Selector.Ip.class, Selector.Mac.class, Selector.Vlan.class);

  private final Map<Selector, LeafRule> rules = new LinkedHashMap<>();
  private final NavigableSet<Integer> prefixLengths = new TreeSet<>();
  private final Map<Integer, LeafRule> firstOfKind = new LinkedHashMap<>();
  private final ShapedDirection shaping;
  private final ImportNotes notes;
  private @Nullable LeafRule catchAll;

  public FirstMatch(ShapedDirection shaping, Direction direction, ImportNotes notes) {
    this.shaping = shaping;
    this.notes = notes;
    for (LeafRule rule : shaping.rules()) {
      try {
        add(rule, direction);
      } catch (TcInputException part) {
        notes.add(
            rule.origin(),
            "the filter for " + rule.leaf() + " is left out: Weir cannot match " + part.reason());
      }
    }
  }

  ShapedDirection shaping() {
    return shaping;
  }

  /** The selectors that take traffic, in tc's order. */
  public Map<Selector, LeafRule> rules() {
    return rules;
  }

  String fallback() {
    return catchAll == null ? shaping.fallback() : catchAll.leaf();
  }

  /** Where traffic goes that this selector takes, and no narrower one. */
  String leafOf(Selector selector) {
    LeafRule rule = covering(selector);
    return rule == null ? fallback() : rule.leaf();
  }

  private void add(LeafRule rule, Direction direction) {
    if (rule.condition().isImpossible()) {
      notes.add(
          rule.origin(),
          "the filter for "
              + rule.leaf()
              + " is dead: no packet fits both it and the hash bucket or link that leads to it");
      return;
    }
    List<Selector> selectors = FilterSelectors.of(rule.condition(), direction);
    if (catchAll != null) {
      noteDead(rule, "", catchAll);
    } else if (selectors.isEmpty()) {
      catchAll = rule;
    } else {
      selectors.forEach(selector -> add(selector, rule));
    }
  }

  private void add(Selector selector, LeafRule rule) {
    LeafRule earlier = covering(selector);
    if (earlier != null) {
      noteDead(rule, selector instanceof Selector.Ip ip ? " of " + ip.prefix() : "", earlier);
      return;
    }
    rules.put(selector, rule);
    if (selector instanceof Selector.Ip ip) {
      prefixLengths.add(ip.prefix().lengthBits());
    }
    if (selector instanceof Selector.Match match && !match.ports().isEmpty()) {
      notes.add(rule.origin(), "Weir matches a port at either end, over IPv4 and IPv6 alike");
    }
    int kind = KINDS.indexOf(selector.getClass());
    firstOfKind.putIfAbsent(kind, rule);
    firstOfKind.forEach(
        (otherKind, other) -> {
          if (otherKind > kind) {
            notes.add(
                rule.origin(),
                "tc tries this filter after the one at %s, but Weir before it: its order is match, ip, mac, vlan"
                    .formatted(other.origin()));
          }
        });
  }

  private @Nullable LeafRule covering(Selector selector) {
    if (!(selector instanceof Selector.Ip ip)) {
      return rules.get(selector);
    }
    Prefix prefix = ip.prefix();
    for (int length : prefixLengths.headSet(prefix.lengthBits(), true).descendingSet()) {
      LeafRule rule = rules.get(FilterSelectors.ip(prefix.withLength(length)));
      if (rule != null) {
        return rule;
      }
    }
    return null;
  }

  private void noteDead(LeafRule rule, String what, LeafRule earlier) {
    notes.add(
        rule.origin(),
        "the filter%s for %s is dead: tc takes the first match, and the one at %s sends its traffic to %s"
            .formatted(what, rule.leaf(), earlier.origin(), earlier.leaf()));
  }
}
