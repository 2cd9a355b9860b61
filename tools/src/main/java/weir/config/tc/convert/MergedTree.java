package weir.config.tc.convert;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;

/** The joined tree as Weir's groups and sessions, within Weir's limits. */
public final class MergedTree {
  public final List<Group> groups = new ArrayList<>();
  public final List<Session> sessions = new ArrayList<>();
  public Session fallback = Session.DEFAULT;

  private final ImportNotes notes;
  private final Map<String, Integer> ruleRanks = new HashMap<>();

  public MergedTree(MergedNode root, ImportNotes notes) {
    this.notes = notes;
    addChildren(root, null, 0);
    sessions.sort(
        Comparator.comparing(session -> ruleRanks.getOrDefault(session.name(), Integer.MAX_VALUE)));
  }

  /** The nearest rate that Weir accepts. */
  static long accepted(long rateBps, Origin origin, ImportNotes notes) {
    long nearestBps = Math.max(Limits.MIN_RATE_BPS, Math.min(rateBps, Limits.MAX_RATE_BPS));
    if (nearestBps != rateBps) {
      notes.approximated(
          origin, "a rate beyond Weir's range became " + RateText.format(nearestBps));
    }
    return nearestBps;
  }

  private void addChildren(MergedNode parent, @Nullable String parentName, int depth) {
    long unitBytes = weightUnitBytes(parent);
    for (MergedNode node : parent.children) {
      int weight = (int) Math.max(1, node.quantumBytes() / unitBytes);
      var share =
          new Share(
              rates(node, ClassRates::minBps, 0),
              rates(node, ClassRates::maxBps, Rates.UNLIMITED_BPS),
              weight);
      if (node.name.equals(Session.DEFAULT_NAME)) {
        fallback = session(node, parentName, share);
      } else if (node.children.isEmpty()) {
        sessions.add(session(node, parentName, share));
        ruleRanks.put(node.name, node.ruleRank);
      } else if (depth < Limits.MAX_GROUP_DEPTH) {
        groups.add(new Group(node.name, parentName, share, Origin.BUILT_IN));
        addChildren(node, node.name, depth + 1);
      } else {
        String message = node.name + " is left out: groups nest " + depth + " deep at most";
        node.limits.values().forEach(limit -> notes.leftOut(limit.origin(), message));
        addChildren(node, parentName, depth);
      }
    }
  }

  private static Session session(MergedNode node, @Nullable String parent, Share share) {
    return Session.of(node.name, parent, share, node.selectors)
        .withTreatment(node.treatment)
        .withPerHost(node.isFairToHosts ? PerHost.of(Share.DEFAULT) : null);
  }

  /** The quantum of weight 1: the one that gives the smallest whole weights. */
  private static long weightUnitBytes(MergedNode parent) {
    BigInteger divisor = BigInteger.ZERO;
    long largest = 0;
    for (MergedNode child : parent.children) {
      long quantumBytes = child.quantumBytes();
      divisor = divisor.gcd(BigInteger.valueOf(quantumBytes));
      largest = Math.max(largest, quantumBytes);
    }
    return Math.max(divisor.longValue(), (largest - 1) / Limits.MAX_WEIGHT + 1);
  }

  private Rates rates(MergedNode node, ToLongFunction<ClassRates> rate, long unsetBps) {
    ToLongFunction<Direction> bps =
        direction -> {
          ClassRates limit = node.limits.get(direction);
          return limit == null || rate.applyAsLong(limit) == 0
              ? unsetBps
              : accepted(rate.applyAsLong(limit), limit.origin(), notes);
        };
    return new Rates(bps.applyAsLong(Direction.DOWN), bps.applyAsLong(Direction.UP));
  }
}
