package weir.config.check;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import weir.config.ConfigWriter;
import weir.config.Problems;
import weir.policy.Limits;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.Match;
import weir.policy.Selector.VlanId;
import weir.policy.Session;
import weir.policy.Wording;

/** Finds an address that two sessions claim, and rules and sessions that no frame can reach. */
public final class SelectorCheck {
  private static final String DEAD_RULES = "rules that can never match";

  /** TCP, UDP, DCCP, SCTP and UDP-Lite. */
  private static final Set<Integer> PROTOCOLS_WITH_PORTS = Set.of(6, 17, 33, 132, 136);

  private record Claim(Session session, Selector selector) {}

  private final Policy policy;
  private final Problems problems;
  private final List<Prefix> exempt;
  private final Map<AddressKey, Claim> claims;
  private final List<Match> rules = new ArrayList<>();

  public SelectorCheck(Policy policy, Problems problems) {
    this.policy = policy;
    this.problems = problems;
    exempt = policy.exempt().stream().map(Selector.Ip::prefix).toList();
    claims = new HashMap<>(2 * policy.sessions().size());
  }

  public void run() {
    for (Session session : policy.sessions()) {
      if (session.selectors().isEmpty()) {
        problems.warn(
            "sessions that no frame can reach",
            session.origin(),
            () -> quote(session.name()) + " has no ip, mac, vlan or match, so no frame reaches it");
      }
      for (Selector selector : session.selectors()) {
        if (selector instanceof Match rule) {
          checkRule(session, rule);
        } else {
          claim(session, selector);
        }
      }
    }
  }

  private void claim(Session session, Selector selector) {
    Claim first = claims.putIfAbsent(AddressKey.of(selector), new Claim(session, selector));
    if (first != null && !first.session().name().equals(session.name())) {
      problems.error(
          selector.origin(),
          () ->
              "%s of %s is also given to %s at %s; remove it from one of them"
                  .formatted(
                      ConfigWriter.describe(selector),
                      quote(session.name()),
                      quote(first.session().name()),
                      first.selector().origin()));
    }
  }

  private void checkRule(Session session, Match rule) {
    if (rules.size() == Limits.MAX_MATCH_RULES) {
      throw problems.fatal(
          rule.origin(),
          "more than the limit of %s match rules; ip, mac and vlan have no such limit"
              .formatted(Wording.number(Limits.MAX_MATCH_RULES)));
    }
    String cause = whyDead(rule);
    if (!cause.isEmpty()) {
      problems.warn(
          DEAD_RULES,
          rule.origin(),
          () -> "this rule of " + quote(session.name()) + " can never match: " + cause);
    }
    rules.add(rule);
  }

  private String whyDead(Match rule) {
    if (!rule.ports().isEmpty()
        && !rule.protocols().isEmpty()
        && Collections.disjoint(rule.protocols(), PROTOCOLS_WITH_PORTS)) {
      return "its protocol has no ports";
    }
    if (!exempt.isEmpty() && covers(exempt, rule.remotes(), Prefix::contains)) {
      return "its remote addresses are exempt";
    }
    return rules.stream()
        .filter(earlier -> covers(earlier, rule))
        .findFirst()
        .map(earlier -> "the rule at " + earlier.origin() + " takes all its frames first")
        .orElse("");
  }

  private static boolean covers(Match wide, Match narrow) {
    return covers(wide.protocols(), narrow.protocols(), Integer::equals)
        && covers(wide.dscps(), narrow.dscps(), Integer::equals)
        && covers(
            wide.ports(), narrow.ports(), (a, b) -> a.first() <= b.first() && b.last() <= a.last())
        && covers(wide.vlans(), narrow.vlans(), SelectorCheck::covers)
        && covers(wide.remotes(), narrow.remotes(), Prefix::contains);
  }

  private static boolean covers(VlanId wide, VlanId narrow) {
    return wide.outer() == narrow.outer()
        && (wide.inner() == VlanId.ANY_INNER || wide.inner() == narrow.inner());
  }

  /** An empty list fits every frame. */
  private static <T> boolean covers(List<T> wide, List<T> narrow, BiPredicate<T, T> contains) {
    return wide.isEmpty()
        || (!narrow.isEmpty()
            && narrow.stream().allMatch(b -> wide.stream().anyMatch(a -> contains.test(a, b))));
  }
}
