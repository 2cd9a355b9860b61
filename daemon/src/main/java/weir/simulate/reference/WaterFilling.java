package weir.simulate.reference;

import java.util.Arrays;
import java.util.Comparator;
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
  private final int[][] children;

  /** For a caller that asks about one tree many times. */
  public WaterFilling(Tree tree, Rule rule) {
    this.tree = tree;
    this.rule = rule;
    int[] counts = new int[tree.size()];
    IntStream.range(1, tree.size()).forEach(node -> counts[tree.parent(node)]++);
    children = new int[tree.size()][];
    Arrays.setAll(children, node -> new int[counts[node]]);
    for (int node = tree.size() - 1; node > Tree.ROOT; node--) {
      children[tree.parent(node)][--counts[tree.parent(node)]] = node;
    }
  }

  public static double[] proportional(Tree tree, double[] demandsBps) {
    return new WaterFilling(tree, Rule.PROPORTIONAL).ratesBps(demandsBps);
  }

  public static double[] equalizing(Tree tree, double[] demandsBps) {
    return new WaterFilling(tree, Rule.EQUALIZING).ratesBps(demandsBps);
  }

  /** The demands of a tree in which every session is greedy. */
  public static double[] allGreedy(Tree tree) {
    double[] demandsBps = new double[tree.size()];
    Arrays.fill(demandsBps, GREEDY);
    return demandsBps;
  }

  public double[] ratesBps(double[] demandsBps) {
    // Each entry holds what its node wants until the parent's turn comes, and then what it gets.
    double[] ratesBps = new double[tree.size()];
    for (int node = tree.size() - 1; node >= Tree.ROOT; node--) {
      double wantedBps = tree.isSession(node) ? demandsBps[node] : ratesBps[node];
      ratesBps[node] = Math.min(wantedBps, (double) tree.capBps(node));
      if (node != Tree.ROOT) {
        ratesBps[tree.parent(node)] += ratesBps[node];
      }
    }
    for (int group = Tree.ROOT; group < tree.size(); group++) {
      if (children[group].length > 0) {
        divide(group, ratesBps);
      }
    }
    return ratesBps;
  }

  private void divide(int group, double[] ratesBps) {
    int[] members = children[group];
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
    return rule == Rule.PROPORTIONAL ? tree.shareBps(node) : tree.minBps(node);
  }

  /** Gives each {@code min(wanted, level * share)}, with the level as high as capacity allows. */
  static double[] inProportion(double capacity, double[] shares, double[] wanted) {
    Integer[] soonestSatisfied = wanting(wanted);
    Arrays.sort(soonestSatisfied, Comparator.comparingDouble(i -> wanted[i] / shares[i]));
    double sharesLeft = 0;
    for (int i : soonestSatisfied) {
      sharesLeft += shares[i];
    }
    double[] given = new double[wanted.length];
    double left = capacity;
    for (int i : soonestSatisfied) {
      given[i] = Math.min(wanted[i], left * shares[i] / sharesLeft);
      left -= given[i];
      sharesLeft -= shares[i];
    }
    return given;
  }

  /** Gives each {@code min(wanted, max(level, min))}. Minimums that do not fit shrink together. */
  static double[] toOneLevel(double capacity, double[] mins, double[] wanted) {
    double[] floors = new double[wanted.length];
    Arrays.setAll(floors, i -> Math.min(mins[i], wanted[i]));
    double booked = Arrays.stream(floors).sum();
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
    double[] joins = Arrays.stream(floors).sorted().toArray();
    double[] leaves = Arrays.stream(wanted).sorted().toArray();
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

  private static Integer[] wanting(double[] wanted) {
    return IntStream.range(0, wanted.length)
        .filter(i -> wanted[i] > 0)
        .boxed()
        .toArray(Integer[]::new);
  }
}
