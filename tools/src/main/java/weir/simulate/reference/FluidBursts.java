package weir.simulate.reference;

import java.util.Arrays;
import weir.policy.Tree;

/** The bursts of a {@link FluidServer}: token buckets that fill at the cap, and start full. */
final class FluidBursts {
  /** What rounding can leave of a bucket that is empty. */
  private static final double DUST_BITS = 1e-3;

  private final Tree tree;
  private final int[] nodes;
  private final double[] creditBits;

  FluidBursts(Tree tree, int[] allNodes) {
    this.tree = tree;
    nodes = Arrays.stream(allNodes).filter(node -> tree.spec(node).burstBps() > 0).toArray();
    creditBits = new double[tree.size()];
    Arrays.stream(nodes).forEach(node -> creditBits[node] = depthBits(node));
  }

  /** The cap in force at this instant. */
  double capBps(int node) {
    return (double) (creditBits[node] > 0 ? tree.spec(node).burstBps() : tree.capBps(node));
  }

  /** How long these rates can go on before a bucket is empty. */
  double lastingNanos(double[] ratesBps) {
    double nanos = Double.POSITIVE_INFINITY;
    for (int node : nodes) {
      double excessBps = ratesBps[node] - tree.capBps(node);
      if (excessBps > 0 && creditBits[node] > 0) {
        nanos = Math.min(nanos, creditBits[node] / excessBps * 1e9);
      }
    }
    return nanos;
  }

  /** Returns whether a cap has changed. */
  boolean serve(double[] ratesBps, double stepNanos) {
    boolean hasChanged = false;
    for (int node : nodes) {
      double bits = creditBits[node] + (tree.capBps(node) - ratesBps[node]) * stepNanos / 1e9;
      hasChanged |= (bits > DUST_BITS) != (creditBits[node] > 0);
      creditBits[node] = bits > DUST_BITS ? Math.min(bits, depthBits(node)) : 0;
    }
    return hasChanged;
  }

  private double depthBits(int node) {
    Tree.Spec spec = tree.spec(node);
    return (spec.burstBps() - spec.capBps()) * (spec.burstNanos() / 1e9);
  }
}
