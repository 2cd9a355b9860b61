package weir.schedule;

import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import weir.policy.Rates;
import weir.policy.Tree;

/** A {@link FluidServer} for the link and for each group and tier, and the storage they share. */
final class FluidTree {
  final int frameBytes;
  final long linkBps;
  final Tiers tiers;

  /** By number. The link has a server and no node. */
  final FluidNode[] nodes;

  final FluidServer link;
  final Timers timers;
  final Lookahead lookahead;
  final DeadlineQueue.Index unsaturatedIndex;
  final int[] lineupPositions;
  final int[] endPositions;
  final int[] crossingPositions;

  private final int[] childCounts;
  private final int[] saturableCounts;

  FluidTree(Tree tree, IntFunction<@Nullable Gate> gates, Lookahead lookahead) {
    this.lookahead = lookahead;
    frameBytes = tree.frameBytes();
    linkBps = tree.linkBps();
    tiers = new Tiers(tree);
    int size = tiers.size();
    nodes = new FluidNode[size];
    timers = new HeapTimers(size);
    unsaturatedIndex = new DeadlineQueue.Index(size);
    lineupPositions = new int[size];
    endPositions = new int[size];
    crossingPositions = new int[size];
    childCounts = new int[size];
    saturableCounts = new int[size];
    for (int id = Tree.ROOT + 1; id < size; id++) {
      int parent = tiers.parent(id);
      boolean isBounded = tiers.isTier(id) || !tree.isSession(id) || tree.capBps(id) < linkBps;
      childCounts[parent]++;
      saturableCounts[parent] += isBounded && !tiers.isTier(parent) ? 1 : 0;
    }
    link = newServer(Tree.ROOT, Double.POSITIVE_INFINITY);
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      int parent = tiers.parent(id);
      if (tiers.isTier(parent) && tiers.firstMember(parent) == id) {
        double capLevel = (double) tree.capBps(id) / tree.shareBps(id);
        add(parent, null, newServer(parent, capLevel), tree.shareBps(id), Rates.UNLIMITED_BPS);
      }
      FluidServer children = tree.isSession(id) ? null : newServer(id, Double.POSITIVE_INFINITY);
      add(id, gates.apply(id), children, tree.shareBps(id), tree.capBps(id));
    }
  }

  /** The groups and tiers. */
  FluidNode[] innerNodes() {
    return Arrays.stream(nodes, Tree.ROOT + 1, nodes.length)
        .filter(node -> node.children != null)
        .toArray(FluidNode[]::new);
  }

  private FluidServer newServer(int id, double highestLevel) {
    return new FluidServer(this, childCounts[id], saturableCounts[id], highestLevel);
  }

  private void add(
      int id, @Nullable Gate gate, @Nullable FluidServer children, long shareBps, long capBps) {
    FluidNode parent = tiers.parent(id) == Tree.ROOT ? null : nodes[tiers.parent(id)];
    FluidServer server = parent == null ? link : Objects.requireNonNull(parent.children);
    nodes[id] = new FluidNode(id, gate, parent, server, children, shareBps, capBps);
  }
}
