package weir.config.check;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.check.RuleCheck.SessionRule;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Selector.Match;
import weir.policy.Session;

/**
 * Finds a rule by which customers can leave their caps behind. They choose their own DSCP, protocol
 * and ports, so a rule on those takes whatever they wish it to.
 *
 * <p>A rule that names a remote address is not for all of their traffic, and one that names a
 * single customer's address was written for that customer. Neither is reported.
 */
final class BypassCheck {
  /** So many of the sessions that a rule takes from are tried, which bounds the time. */
  private static final int MOST_TRIED = 64;

  private static final Comparator<Prefix> BY_ADDRESS =
      Comparator.comparing(Prefix::isIpv6)
          .thenComparing(Prefix::high, Long::compareUnsigned)
          .thenComparing(Prefix::low, Long::compareUnsigned)
          .thenComparingInt(Prefix::lengthBits);

  private record Cap(String owner, long rateBps) {}

  private final Policy policy;
  private final Problems problems;

  /** With the per-host sessions, since those can be parents too. */
  private final Map<String, Group> groups = new HashMap<>();

  /** Of the capped sessions, one for each parent. */
  private final Map<@Nullable String, Session> cappedByParent = new LinkedHashMap<>();

  private final Map<Integer, Session> cappedByOuterVlan = new HashMap<>();
  private final TreeMap<Prefix, Session> cappedByPrefix = new TreeMap<>(BY_ADDRESS);

  BypassCheck(Policy policy, Problems problems) {
    this.policy = policy;
    this.problems = problems;
  }

  void run(List<SessionRule> all) {
    List<SessionRule> rules = all.stream().filter(rule -> isUpToCustomer(rule.match())).toList();
    if (rules.isEmpty()) {
      return;
    }
    policy.groups().forEach(group -> groups.put(group.name(), group));
    boolean needsPrefixes =
        rules.stream().flatMap(r -> r.match().ips().stream()).anyMatch(BypassCheck::isWide);
    for (Session session : policy.sessions()) {
      index(session, needsPrefixes);
    }
    if (policy.fallback().perHost() != null && isCapped(policy.fallback())) {
      cappedByParent.putIfAbsent(policy.fallback().parent(), policy.fallback());
    }
    Set<String> reported = new HashSet<>();
    for (SessionRule rule : rules) {
      List<Session> sources = sources(rule.match()).limit(MOST_TRIED).toList();
      for (int i = 0; i < sources.size() && !reported.contains(rule.session().name()); i++) {
        if (warnIfEscapes(sources.get(i), rule)) {
          reported.add(rule.session().name());
        }
      }
    }
  }

  private void index(Session session, boolean needsPrefixes) {
    if (session.perHost() != null) {
      groups.put(
          session.name(),
          new Group(session.name(), session.parent(), session.share(), session.origin()));
    }
    if (!isCapped(session)) {
      return;
    }
    for (Selector selector : session.selectors()) {
      Selector.VlanId vlan =
          selector instanceof Selector.Vlan whole ? whole.id() : selector.inVlan();
      if (vlan != null) {
        cappedByOuterVlan.putIfAbsent(vlan.outer(), session);
      }
      if (needsPrefixes && selector instanceof Selector.Ip ip) {
        cappedByPrefix.putIfAbsent(ip.prefix(), session);
      }
      if (!(selector instanceof Match)) {
        cappedByParent.merge(
            session.parent(), session, (a, b) -> lowestBps(b) < lowestBps(a) ? b : a);
      }
    }
  }

  /** Capped sessions whose customers the rule is open to. */
  private Stream<Session> sources(Match rule) {
    if (!rule.ips().isEmpty()) {
      return rule.ips().stream().filter(BypassCheck::isWide).flatMap(this::customersIn);
    }
    if (!rule.vlans().isEmpty()) {
      return rule.vlans().stream()
          .flatMap(id -> Stream.ofNullable(cappedByOuterVlan.get(id.outer())));
    }
    return cappedByParent.values().stream();
  }

  /** The sessions inside a prefix, and a per-host session around it. */
  private Stream<Session> customersIn(Prefix prefix) {
    List<Session> found = new ArrayList<>();
    for (Map.Entry<Prefix, Session> entry : cappedByPrefix.tailMap(prefix, false).entrySet()) {
      if (found.size() == MOST_TRIED || !prefix.contains(entry.getKey())) {
        break;
      }
      found.add(entry.getValue());
    }
    for (int bits = prefix.lengthBits(); bits >= 0; bits--) {
      Session around = cappedByPrefix.get(prefix.withLength(bits));
      if (around != null && around.perHost() != null) {
        found.add(around);
      }
    }
    return found.stream();
  }

  private boolean warnIfEscapes(Session source, SessionRule rule) {
    for (Direction direction : Direction.values()) {
      Direction only = rule.match().direction();
      Cap cap =
          only == null || only == direction ? escapedCap(source, rule.session(), direction) : null;
      if (cap != null) {
        problems.warn(
            "rules that are a way round a cap",
            rule.match().origin(),
            () ->
                ("this rule is a way round the cap of %s on %s: any sender can make its frames fit,"
                        + " and they then count for %s alone; narrow the rule by ip, vlan or remote,"
                        + " or use queue.tiers for priority within the cap")
                    .formatted(
                        RateText.format(cap.rateBps()), cap.owner(), quote(rule.session().name())));
        return true;
      }
    }
    return false;
  }

  /** The lowest cap over the source and not over the target, if it is below all that they share. */
  private @Nullable Cap escapedCap(Session source, Session target, Direction direction) {
    if (source.name().equals(target.name())) {
      return null;
    }
    long sharedBps = policy.link().rate().bps(direction);
    Cap lowest = ownCap(source, direction);
    List<Group> overTarget = above(target);
    for (Group group : above(source)) {
      long capBps = group.share().max().bps(direction);
      if (overTarget.contains(group)) {
        sharedBps = Math.min(sharedBps, capBps);
      } else if (capBps < lowest.rateBps()) {
        lowest = new Cap(quote(group.name()), capBps);
      }
    }
    return lowest.rateBps() < sharedBps ? lowest : null;
  }

  private List<Group> above(Session session) {
    List<Group> path = new ArrayList<>();
    for (Group at = groups.get(session.parent()); at != null; at = groups.get(at.parent())) {
      path.add(at);
    }
    return path;
  }

  private boolean isCapped(Session session) {
    return lowestBps(session) < Rates.UNLIMITED_BPS
        || above(session).stream().anyMatch(group -> !group.share().max().equals(Rates.UNLIMITED));
  }

  private static long lowestBps(Session session) {
    return Math.min(ownBps(session, Direction.DOWN), ownBps(session, Direction.UP));
  }

  private static Cap ownCap(Session session, Direction direction) {
    long rateBps = ownBps(session, direction);
    boolean isEachHosts =
        session.perHost() != null && rateBps < session.share().max().bps(direction);
    return new Cap((isEachHosts ? "each host of " : "") + quote(session.name()), rateBps);
  }

  private static long ownBps(Session session, Direction direction) {
    long rateBps = session.share().max().bps(direction);
    if (session.perHost() != null) {
      rateBps = Math.min(rateBps, session.perHost().share().max().bps(direction));
    }
    var police = session.treatment().police();
    return police == null ? rateBps : Math.min(rateBps, police.rate().bps(direction));
  }

  private static boolean isUpToCustomer(Match rule) {
    return rule.remotes().isEmpty()
        && Stream.of(
                rule.dscps(), rule.protocols(), rule.ports(), rule.localPorts(), rule.remotePorts())
            .anyMatch(list -> !list.isEmpty());
  }

  private static boolean isWide(Prefix prefix) {
    return prefix.lengthBits() < prefix.addressBits();
  }
}
