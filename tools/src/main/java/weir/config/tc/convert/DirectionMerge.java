package weir.config.tc.convert;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.QdiscOptions;
import weir.config.tc.state.TcDevice.Qdisc;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Treatment;

/**
 * Makes one tree of the two directions, which tc ties together only by address.
 *
 * <p>A session is all the traffic that shares both a down leaf and an up leaf. Each class is then a
 * set of sessions. Equal sets become one node, and a set inside another becomes its child. Sets
 * that cross cannot both be in a tree, so there the down class wins and the up class is reported.
 */
public final class DirectionMerge {
  private final Map<Direction, FirstMatch> sides;
  private final ImportNotes notes;
  private final MergedNode root = new MergedNode();
  private final Map<MergedNode, Leaves> sessions = new LinkedHashMap<>();
  private final Map<String, Integer> namesGiven = new HashMap<>();

  /** The leaf that a session's traffic reaches in each direction. */
  record Leaves(String down, String up) {
    String of(Direction direction) {
      return direction == DOWN ? down : up;
    }
  }

  private DirectionMerge(Map<Direction, FirstMatch> sides, ImportNotes notes) {
    this.sides = sides;
    this.notes = notes;
  }

  /** Returns the root, which stands for the link. */
  public static MergedNode of(Map<Direction, FirstMatch> sides, ImportNotes notes) {
    var join = new DirectionMerge(sides, notes);
    join.addSessions();
    join.addUnreachedLeaves();
    sides.forEach(join::addLimits);
    join.sessions.forEach(join::nameIfUnnamed);
    join.sessions.forEach(join::setQueue);
    return join.root;
  }

  private void addSessions() {
    Map<Selector, LeafRule> all = new LinkedHashMap<>();
    sides.values().forEach(side -> side.addresses().forEach(all::putIfAbsent));
    Leaves fallback = leaves(FirstMatch::fallback);
    Map<Leaves, MergedNode> byLeaves = new LinkedHashMap<>();
    all.forEach(
        (selector, rule) -> {
          Leaves leaves = leavesOf(selector);
          if (leaves.equals(fallback)
              && selector instanceof Selector.Ip ip
              && leavesAround(ip.prefix()).equals(fallback)) {
            notes.add(rule.origin(), ip.prefix() + " needs no rule: it goes to default anyway");
          } else {
            byLeaves.computeIfAbsent(leaves, this::addSession).selectors.add(selector);
          }
        });
    new RulePlacement(sides, byLeaves, fallback, this::leavesOf, this::addSession, notes).place();
    addSession(fallback).name = Session.DEFAULT_NAME;
  }

  /** Kept, since marks or filters that Weir cannot read may be what fills them. */
  private void addUnreachedLeaves() {
    Map<String, Set<Direction>> unreached = new LinkedHashMap<>();
    sides.forEach(
        (direction, side) -> {
          Set<String> reached = new HashSet<>();
          sessions.values().forEach(leaves -> reached.add(leaves.of(direction)));
          for (ClassRates limit : side.shaping().limits()) {
            if (limit.isLeaf() && !reached.contains(limit.name())) {
              unreached.computeIfAbsent(limit.name(), name -> new HashSet<>()).add(direction);
              notes.add(
                  limit.origin(),
                  "no filter that carries over leads to "
                      + limit.name()
                      + ": give its session an ip");
            }
          }
        });
    unreached.forEach(
        (name, directions) ->
            addSession(
                new Leaves(
                    directions.contains(DOWN) ? name : ShapedDirection.ANY,
                    directions.contains(UP) ? name : ShapedDirection.ANY)));
  }

  private MergedNode addSession(Leaves leaves) {
    MergedNode session = root.adopt(new MergedNode());
    sessions.put(session, leaves);
    return session;
  }

  private Leaves leavesOf(Selector selector) {
    return leaves(side -> side.leafOf(selector));
  }

  private Leaves leavesAround(Prefix prefix) {
    return prefix.lengthBits() == 0
        ? leaves(FirstMatch::fallback)
        : leavesOf(FilterSelectors.ip(prefix.withLength(prefix.lengthBits() - 1)));
  }

  private Leaves leaves(Function<FirstMatch, String> leaf) {
    FirstMatch down = sides.get(DOWN);
    FirstMatch up = sides.get(UP);
    return new Leaves(
        down == null ? ShapedDirection.ANY : leaf.apply(down),
        up == null ? ShapedDirection.ANY : leaf.apply(up));
  }

  private void addLimits(Direction direction, FirstMatch side) {
    Map<String, List<MergedNode>> members = new HashMap<>();
    sessions.forEach((session, leaves) -> membersOf(leaves.of(direction), members).add(session));
    if (members.containsKey(ShapedDirection.UNSHAPED) && side.shaping().linkBps() > 0) {
      notes.approximated(
          side.shaping().origin(),
          "tc leaves %s traffic that reaches no leaf class unshaped; in Weir it shares the link"
              .formatted(direction.key()));
    }
    for (ClassRates limit : side.shaping().limits()) {
      List<MergedNode> below = membersOf(limit.name(), members);
      MergedNode node = nodeAbove(below, direction);
      if (node == null) {
        approximate(limit, below);
      } else {
        node.limits.put(direction, limit);
        if (node.name.isEmpty()) {
          node.name = (direction == UP && sides.size() > 1 ? "up-" : "") + limit.name();
        }
      }
      if (limit.parent() != null) {
        membersOf(limit.parent(), members).addAll(node == null ? below : List.of(node));
      }
    }
  }

  /** A customer must not end up with no cap at all, so each part of a leaf gets the whole of it. */
  private void approximate(ClassRates up, List<MergedNode> members) {
    if (up.isLeaf()) {
      long minBps = up.minBps() / members.size();
      var part =
          new ClassRates(
              up.name(), up.parent(), minBps, up.maxBps(), up.quantumBytes(), up.origin());
      members.forEach(session -> session.limits.put(UP, part));
    }
    notes.approximated(
        up.origin(),
        "the up class %s %s: its members lie in different down classes, and Weir has one tree"
            .formatted(up.name(), up.isLeaf() ? "now caps each member on its own" : "is left out"));
  }

  private static List<MergedNode> membersOf(String name, Map<String, List<MergedNode>> members) {
    return members.computeIfAbsent(name, n -> new ArrayList<>());
  }

  /**
   * A node over just these members and with no limit in this direction yet, if there can be one.
   */
  private static @Nullable MergedNode nodeAbove(List<MergedNode> members, Direction direction) {
    Set<MergedNode> tops = new LinkedHashSet<>(members);
    boolean climbed = true;
    while (climbed && (tops.size() > 1 || isTaken(tops.iterator().next(), direction))) {
      climbed = false;
      for (MergedNode parent : parentsOf(tops)) {
        if (!parent.isRoot() && tops.containsAll(parent.children)) {
          tops.removeAll(parent.children);
          tops.add(parent);
          climbed = true;
        }
      }
    }
    MergedNode first = tops.iterator().next();
    if (tops.size() == 1 && !isTaken(first, direction)) {
      return first;
    }
    if (parentsOf(tops).size() > 1) {
      return null;
    }
    MergedNode group = first.parent().adopt(new MergedNode());
    tops.forEach(group::adopt);
    return group;
  }

  private static boolean isTaken(MergedNode node, Direction direction) {
    return node.limits.containsKey(direction);
  }

  private static List<MergedNode> parentsOf(Collection<MergedNode> nodes) {
    return nodes.stream().map(MergedNode::parent).distinct().toList();
  }

  private void nameIfUnnamed(MergedNode session, Leaves leaves) {
    if (session.name.isEmpty()) {
      String name =
          (leaves.down() + "/" + leaves.up())
              .replace(ShapedDirection.ANY, ShapedDirection.UNSHAPED);
      int count = namesGiven.merge(name, 1, Integer::sum);
      session.name = count == 1 ? name : name + "#" + count;
    }
  }

  /** A session has one queue for both directions, so it gets what either of its CAKEs has. */
  private void setQueue(MergedNode session, Leaves leaves) {
    List<Qdisc> cakes = new ArrayList<>();
    sides.forEach((way, side) -> cakes.add(side.shaping().queues().get(leaves.of(way))));
    cakes.removeIf(Objects::isNull);
    Treatment.Queue queue = Treatment.Queue.DEFAULT;
    for (Qdisc cake : cakes) {
      QdiscOptions options = cake.options();
      queue = options.tiers.compareTo(queue.tiers()) > 0 ? queue.withTiers(options.tiers) : queue;
      queue = options.rtt.compareTo(queue.rtt()) > 0 ? queue.withRtt(options.rtt) : queue;
      session.isFairToHosts |= options.isFairToHosts() && session.name.equals(Session.DEFAULT_NAME);
    }
    for (Qdisc cake : cakes) {
      QdiscOptions options = cake.options();
      if (options.tiers != queue.tiers() || !options.rtt.equals(queue.rtt())) {
        notes.approximated(
            cake.origin(),
            "both directions have one queue.tiers and queue.rtt, so this CAKE takes the other's");
      }
      if (session.isFairToHosts && queue.tiers() != Treatment.Tiers.NONE) {
        notes.approximated(
            cake.origin(), "CAKE's tiers now order each host's own share, and not the whole link");
      }
      if (session.isFairToHosts && options.looksBehindNat) {
        notes.add(
            cake.origin(),
            "for fairness to hosts behind NAT, which CAKE's nat gave, set link.mode = router and name link.lan");
      }
    }
    session.treatment = new Treatment(queue, null, null, null);
  }
}
