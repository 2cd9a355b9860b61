package weir.config.check;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import weir.classify.RuleSet;
import weir.config.Problems;
import weir.policy.Limits;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.Match;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;
import weir.policy.Session;
import weir.policy.Wording;

/** Finds match rules that no frame can reach, and ones that take more than they seem to. */
final class RuleCheck {
  /** TCP, UDP, DCCP, SCTP and UDP-Lite. */
  private static final Set<Integer> PROTOCOLS_WITH_PORTS = Set.of(6, 17, 33, 132, 136);

  record SessionRule(Session session, Match match) {}

  private final Problems problems;
  private final List<Prefix> exempt;
  private final List<SessionRule> rules = new ArrayList<>();

  RuleCheck(Policy policy, Problems problems) {
    this.problems = problems;
    exempt = policy.exempt().stream().map(Selector.Ip::prefix).toList();
  }

  List<SessionRule> all() {
    return rules;
  }

  void add(Session session) {
    boolean hasAddress = false;
    int firstRank = rules.size();
    for (int i = 0; i < session.selectors().size(); i++) {
      Selector selector = session.selectors().get(i);
      hasAddress |= selector instanceof Selector.Ip || selector instanceof Selector.Mac;
      if (selector instanceof Match rule) {
        if (rules.size() == Limits.MAX_MATCH_RULES) {
          throw problems.fatal(
              rule.origin(),
              "more than the limit of %s match rules; ip, mac and vlan have no such limit"
                  .formatted(Wording.number(Limits.MAX_MATCH_RULES)));
        }
        rules.add(new SessionRule(session, rule));
      }
    }
    for (int rank = firstRank; hasAddress && rank < rules.size(); rank++) {
      checkNarrowed(session, rules.get(rank).match());
    }
  }

  void run() {
    var index = new RuleSet(rules.stream().map(SessionRule::match).toList());
    for (int rank = 0; rank < rules.size(); rank++) {
      SessionRule rule = rules.get(rank);
      String cause = whyDead(rank, index);
      if (!cause.isEmpty()) {
        problems.warn(
            "rules that can never match",
            rule.match().origin(),
            () -> "this rule of " + quote(rule.session().name()) + " can never match: " + cause);
      }
    }
  }

  private void checkNarrowed(Session session, Match rule) {
    if (rule.ips().isEmpty() && rule.vlans().isEmpty()) {
      problems.warn(
          "rules that take everybody's frames",
          rule.origin(),
          () ->
              "this rule takes everybody's frames, not only those of the addresses of "
                  + quote(session.name())
                  + "; to narrow it, write ip inside the rule");
    }
  }

  private String whyDead(int rank, RuleSet index) {
    Match rule = rules.get(rank).match();
    boolean hasPorts =
        !rule.ports().isEmpty() || !rule.localPorts().isEmpty() || !rule.remotePorts().isEmpty();
    if (hasPorts
        && !rule.protocols().isEmpty()
        && Collections.disjoint(rule.protocols(), PROTOCOLS_WITH_PORTS)) {
      return "its protocol has no ports";
    }
    if (!exempt.isEmpty() && covers(exempt, rule.remotes(), Prefix::contains)) {
      return "its remote addresses are exempt";
    }
    int earlier = index.firstAround(rule, rank, other -> covers(rules.get(other).match(), rule));
    return earlier == rank
        ? ""
        : "the rule at " + rules.get(earlier).match().origin() + " takes all its frames first";
  }

  private static boolean covers(Match wide, Match narrow) {
    return (wide.direction() == null || wide.direction() == narrow.direction())
        && covers(wide.protocols(), narrow.protocols(), Integer::equals)
        && covers(wide.dscps(), narrow.dscps(), Integer::equals)
        && covers(wide.ports(), narrow.ports(), RuleCheck::covers)
        && covers(wide.localPorts(), narrow.localPorts(), RuleCheck::covers)
        && covers(wide.remotePorts(), narrow.remotePorts(), RuleCheck::covers)
        && covers(wide.vlans(), narrow.vlans(), RuleCheck::covers)
        && covers(wide.ips(), narrow.ips(), Prefix::contains)
        && covers(wide.remotes(), narrow.remotes(), Prefix::contains);
  }

  private static boolean covers(PortRange wide, PortRange narrow) {
    return wide.first() <= narrow.first() && narrow.last() <= wide.last();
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
