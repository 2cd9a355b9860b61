package weir.schedule.tree;

import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import weir.policy.Tree;

/** Measures of a tree that the disciplines take while they are built. */
public final class TreeMeasures {
  private TreeMeasures() {}

  /** For each group, how many of its children pass the test. */
  public static int[] countChildren(Tree tree, IntPredicate test) {
    int[] counts = new int[tree.size()];
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      counts[tree.parent(node)] += test.test(node) ? 1 : 0;
    }
    return counts;
  }

  public static int[] countChildren(Tree tree) {
    return countChildren(tree, node -> true);
  }

  /** A child of the link has depth 1. */
  public static int depth(Tree tree, int node) {
    return node == Tree.ROOT ? 0 : 1 + depth(tree, tree.parent(node));
  }

  /** Cap bursts that grow with depth, as each level above a node adds to its wait for a turn. */
  public static IntToLongFunction burstOfFramesPerLevel(Tree tree, int frames) {
    return node ->
        ByteClock.spanNanos(
            (long) frames * depth(tree, node) * tree.frameBytes(), tree.capBps(node));
  }
}
