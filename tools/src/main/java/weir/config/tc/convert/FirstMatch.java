package weir.config.tc.convert;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.FilterCondition;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.Match;

/**
 * Which traffic reaches which leaf in one direction.
 *
 * <p>tc takes the first filter that fits. Weir tries its match rules in order, and then the longest
 * prefix. The two agree once each prefix inside an earlier one is gone, which to tc was dead
 * already, and each address that tc tries before a rule that overlaps it is a rule too.
 */
public final class FirstMatch {
  /** Each is compared with every filter before it. */
  private static final int MOST_RULES = 4_096;

  private static final List<Class<? extends Selector>> KINDS_IN_WEIRS_ORDER =
      List.of(Match.class, Selector.Ip.class, Selector.Mac.class, Selector.Vlan.class);
  private static final Selector ALL_IPV4 = FilterSelectors.ip(new Prefix(false, 0, 0, 0));
  private static final Selector ALL_IPV6 = FilterSelectors.ip(new Prefix(true, 0, 0, 0));

  private final Map<Selector, LeafRule> addresses = new LinkedHashMap<>();
  private final Map<Match, LeafRule> rules = new LinkedHashMap<>();
  private final NavigableSet<Integer> prefixLengths = new TreeSet<>();

  /** The addresses and VLANs so far that are not rules too, as the rules that they would be. */
  private final Map<Match, LeafRule> notYetRules = new LinkedHashMap<>();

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
      } catch (UnreadableException part) {
        notes.leftOut(
            rule.origin(),
            "the filter for " + rule.leaf() + " is left out: Weir cannot match " + part.reason());
      }
    }
    joinWholeFamilies();
  }

  ShapedDirection shaping() {
    return shaping;
  }

  /** The prefixes, MACs and VLANs that take traffic, in tc's order. */
  Map<Selector, LeafRule> addresses() {
    return addresses;
  }

  /** The match rules, in tc's order. */
  Map<Match, LeafRule> rules() {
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

  /** All of IPv4 and all of IPv6 is everything that a cap is meant for. */
  private void joinWholeFamilies() {
    LeafRule ipv4 = addresses.get(ALL_IPV4);
    LeafRule ipv6 = addresses.get(ALL_IPV6);
    boolean hasOnlyPrefixes = addresses.keySet().stream().allMatch(Selector.Ip.class::isInstance);
    if (ipv4 != null
        && hasOnlyPrefixes
        && ipv4.leaf().equals(ipv6 == null ? fallback() : ipv6.leaf())) {
      addresses.remove(ALL_IPV4);
      addresses.remove(ALL_IPV6);
      catchAll = ipv4;
    }
  }

  private void add(LeafRule rule, Direction direction) {
    if (rule.condition().isImpossible()) {
      notes.leftOut(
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
      notes.carried(rule.origin(), "filters");
    } else {
      selectors.forEach(selector -> add(selector, rule));
    }
  }

  private void add(Selector selector, LeafRule rule) {
    LeafRule earlier = selector instanceof Match match ? covering(match, rule) : covering(selector);
    if (earlier != null && selector instanceof Match && earlier.leaf().equals(rule.leaf())) {
      notes.carried(rule.origin(), "filters"); // As the twin for IPv6 of a rule for IPv4.
      return;
    } else if (earlier != null) {
      noteDead(rule, selector instanceof Selector.Ip ip ? " of " + ip.prefix() : "", earlier);
      return;
    } else if (selector instanceof Match match) {
      addRule(match, rule);
    } else {
      addAddress(selector, rule);
    }
    notes.carried(rule.origin(), "filters");
    int kind = KINDS_IN_WEIRS_ORDER.indexOf(selector.getClass());
    firstOfKind.putIfAbsent(kind, rule);
    firstOfKind.forEach(
        (otherKind, other) -> {
          boolean isMac = KINDS_IN_WEIRS_ORDER.get(otherKind) == Selector.Mac.class;
          if (otherKind > kind && (isMac || !(selector instanceof Match))) {
            noteOrder(rule, other);
          }
        });
  }

  private void addAddress(Selector selector, LeafRule rule) {
    addresses.put(selector, rule);
    if (selector instanceof Selector.Ip ip) {
      prefixLengths.add(ip.prefix().lengthBits());
    }
    Match asRule = Rules.of(selector);
    if (asRule != null) {
      notYetRules.put(asRule, rule);
    }
  }

  private void addRule(Match match, LeafRule rule) {
    if (rules.size() >= MOST_RULES) {
      throw new UnreadableException("more than " + MOST_RULES + " such filters in one direction");
    }
    Map<Match, LeafRule> before = new LinkedHashMap<>();
    notYetRules.forEach(
        (address, its) -> {
          if (Rules.overlap(address, match)) {
            before.put(address, its);
          }
        });
    LeafRule rival =
        before.values().stream()
            .filter(its -> !its.leaf().equals(rule.leaf()))
            .findFirst()
            .orElse(null);
    if (rival != null && rules.size() + before.size() >= MOST_RULES) {
      noteOrder(rule, rival);
    } else if (rival != null) {
      rules.putAll(before);
      before.keySet().forEach(notYetRules::remove);
    }
    rules.put(match, rule);
    if (match.ips().isEmpty() && match.remotes().isEmpty() && hasOneFamily(rule)) {
      notes.approximated(
          rule.origin(), "Weir matches ports, protocols and DSCP over IPv4 and IPv6 alike");
    }
  }

  private static boolean hasOneFamily(LeafRule rule) {
    return !rule.condition().field(FilterCondition.ETHERTYPE, 2).isFree();
  }

  private @Nullable LeafRule covering(Match match, LeafRule rule) {
    LeafRule same = rules.get(match);
    if (same != null || match.ips().size() > 1) {
      return same;
    }
    Selector family = rule.condition().isIpv6() ? ALL_IPV6 : ALL_IPV4;
    return covering(match.ips().isEmpty() ? family : FilterSelectors.ip(match.ips().get(0)));
  }

  private @Nullable LeafRule covering(Selector selector) {
    if (!(selector instanceof Selector.Ip ip)) {
      return addresses.get(selector);
    }
    Prefix prefix = ip.prefix();
    for (int length : prefixLengths.headSet(prefix.lengthBits(), true).descendingSet()) {
      LeafRule rule = addresses.get(FilterSelectors.ip(prefix.withLength(length)));
      if (rule != null) {
        return rule;
      }
    }
    return null;
  }

  private void noteOrder(LeafRule rule, LeafRule earlier) {
    notes.approximated(
        rule.origin(),
        "tc tries this filter after the one at %s, but Weir before it: its order is match, ip, mac, vlan"
            .formatted(earlier.origin()));
  }

  private void noteDead(LeafRule rule, String what, LeafRule earlier) {
    notes.leftOut(
        rule.origin(),
        "the filter%s for %s is dead: tc takes the first match, and the one at %s sends its traffic to %s"
            .formatted(what, rule.leaf(), earlier.origin(), earlier.leaf()));
  }
}
