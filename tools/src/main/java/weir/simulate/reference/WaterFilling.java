package weir.simulate.reference;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.util.Arrays;
import java.util.Comparator;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import weir.policy.Tree;

/**
 * The steady rates of an ideal server, worked out in closed form from the root of a tree down.
 *
 * <p>A session wants its demand or its cap, whichever is less, and a group the sum of what its
 * children want, up to its own cap. Demands and results are in bit/s, by node number. A group's
 * entry among the demands is not read.
 */
public final class WaterFilling {
  /** The demand of a session that always has frames queued. */
  public static final double GREEDY = Double.POSITIVE_INFINITY;

  /** How siblings divide a capacity that cannot satisfy them all. */
  public enum Rule {
    /** GPS-M: in proportion to their shares. */
    PROPORTIONAL,
    /** EQ: minimums first, and the rest lifts the slowest to one level. */
    EQUALIZING
  }

  private final Tree tree;
  private final Rule rule;
  private final int[] nodes;
  private final int[][] families;

  /** For a caller that asks many times, about a tree in which only these sessions ever send. */
  WaterFilling(Tree tree, Rule rule, int[] sessions) {
    this.tree = tree;
    this.rule = rule;
    Comparator<Integer> parentsFirst =
        Comparator.comparingInt(tree::depth).thenComparing(Comparator.naturalOrder());
    nodes =
        Arrays.stream(sessions)
            .flatMap(session -> IntStream.iterate(session, n -> n >= Tree.ROOT, tree::parent))
            .distinct()
            .boxed()
            .sorted(parentsFirst)
            .mapToInt(Integer::intValue)
            .toArray();
    families =
        Arrays.stream(nodes)
            .skip(1)
            .boxed()
            .collect(groupingBy(tree::parent, () -> new TreeMap<>(parentsFirst), toList()))
            .values()
            .stream()
            .map(children -> children.stream().mapToInt(Integer::intValue).toArray())
            .toArray(int[][]::new);
  }

  public static double[] proportional(Tree tree, double[] demandsBps) {
    return new WaterFilling(tree, Rule.PROPORTIONAL, allSessions(tree)).ratesBps(demandsBps);
  }

  public static double[] equalizing(Tree tree, double[] demandsBps) {
    return new WaterFilling(tree, Rule.EQUALIZING, allSessions(tree)).ratesBps(demandsBps);
  }

  /** The demands of a tree in which every session is greedy. */
  public static double[] allGreedy(Tree tree) {
    double[] demandsBps = new double[tree.size()];
    Arrays.fill(demandsBps, GREEDY);
    return demandsBps;
  }

  static int[] allSessions(Tree tree) {
    return IntStream.range(0, tree.size()).filter(tree::isSession).toArray();
  }

  /** The sessions that may send and the groups above them, parents first. */
  int[] nodes() {
    return nodes;
  }

  double[] ratesBps(double[] demandsBps) {
    return ratesBps(demandsBps, node -> (double) tree.capBps(node));
  }

  double[] ratesBps(double[] demandsBps, IntToDoubleFunction capsBps) {
    // Each entry holds what its node wants until the parent's turn comes, and then what it gets.
    double[] ratesBps = new double[tree.size()];
    for (int i = nodes.length - 1; i >= 0; i--) {
      int node = nodes[i];
      double wantedBps = tree.isSession(node) ? demandsBps[node] : ratesBps[node];
      ratesBps[node] = Math.min(wantedBps, capsBps.applyAsDouble(node));
      if (node != Tree.ROOT) {
        ratesBps[tree.parent(node)] += ratesBps[node];
      }
    }
    for (int[] members : families) {
      divide(tree.parent(members[0]), members, ratesBps);
    }
    return ratesBps;
  }

  private void divide(int group, int[] members, double[] ratesBps) {
    double[] wantedBps = new double[members.length];
    double[] claimsBps = new double[members.length];
    for (int i = 0; i < members.length; i++) {
      wantedBps[i] = ratesBps[members[i]];
      claimsBps[i] = (double) claimBps(members[i]);
    }
    double[] givenBps =
        rule == Rule.PROPORTIONAL
            ? inProportion(ratesBps[group], claimsBps, wantedBps)
            : toOneLevel(ratesBps[group], claimsBps, wantedBps);
    for (int i = 0; i < members.length; i++) {
      ratesBps[members[i]] = givenBps[i];
    }
  }

  private long claimBps(int node) {
    return rule == Rule.PROPORTIONAL ? tree.shareBps(node) : tree.reservedBps(node);
  }

  /** Gives each {@code min(wanted, level * share)}, with the level as high as capacity allows. */
  static double[] inProportion(double capacity, double[] shares, double[] wanted) {
    // Whoever is satisfied at one level leaves more for the rest, so it rises until nobody new is.
    double level = 0;
    while (true) {
      double left = capacity;
      double sharesLeft = 0;
      for (int i = 0; i < wanted.length; i++) {
        if (wanted[i] <= level * shares[i]) {
          left -= wanted[i];
        } else {
          sharesLeft += shares[i];
        }
      }
      if (sharesLeft == 0) {
        return wanted.clone();
      }
      if (left / sharesLeft <= level) {
        break;
      }
      level = left / sharesLeft;
    }
    double[] given = new double[wanted.length];
    for (int i = 0; i < wanted.length; i++) {
      given[i] = Math.min(wanted[i], level * shares[i]);
    }
    return given;
  }

  /** Gives each {@code min(wanted, max(level, min))}. Minimums that do not fit shrink together. */
  static double[] toOneLevel(double capacity, double[] mins, double[] wanted) {
    double[] floors = new double[wanted.length];
    double booked = 0;
    for (int i = 0; i < wanted.length; i++) {
      floors[i] = Math.min(mins[i], wanted[i]);
      booked += floors[i];
    }
    if (booked > capacity) {
      return inProportion(capacity, mins, floors);
    }
    double level = level(capacity - booked, floors, wanted);
    double[] given = new double[wanted.length];
    Arrays.setAll(given, i -> Math.min(wanted[i], Math.max(level, floors[i])));
    return given;
  }

  /** Raises the level from zero: each joins the rise at its floor and leaves at what it wants. */
  private static double level(double spare, double[] floors, double[] wanted) {
    double[] joins = floors.clone();
    double[] leaves = wanted.clone();
    Arrays.sort(joins);
    Arrays.sort(leaves);
    double level = 0;
    double left = spare;
    for (int joined = 0, gone = 0; gone < leaves.length; ) {
      int rising = joined - gone;
      boolean isJoin = joined < joins.length && joins[joined] <= leaves[gone];
      double next = isJoin ? joins[joined++] : leaves[gone++];
      if (rising * (next - level) > left) {
        return level + left / rising;
      }
      left -= rising * (next - level);
      level = next;
    }
    return level;
  }
}
