package weir.schedule.fluid;

import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import weir.policy.Rates;
import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.HeapTimers;
import weir.schedule.order.Lookahead;
import weir.schedule.order.Timers;
import weir.schedule.tree.CapClock;

/** A {@link GpsServer} for the link and for each group and tier, and the storage they share. */
public final class FluidTree {
  final int frameBytes;
  public final long linkBps;
  public final EqualSiblings tiers;

  /** By number. The link has a server and no node. */
  public final FluidNode[] nodes;

  public final GpsServer link;
  public final Timers timers;
  final Lookahead lookahead;
  final DeadlineQueue.Index unsaturatedIndex;
  final int[] lineupPositions;
  final int[] endPositions;
  final int[] crossingPositions;

  private final int[] childCounts;
  private final int[] saturableCounts;

  public FluidTree(Tree tree, IntFunction<@Nullable CapClock> gates, Lookahead lookahead) {
    this.lookahead = lookahead;
    frameBytes = tree.frameBytes();
    linkBps = tree.linkBps();
    tiers = new EqualSiblings(tree);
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
      GpsServer children = tree.isSession(id) ? null : newServer(id, Double.POSITIVE_INFINITY);
      add(id, gates.apply(id), children, tree.shareBps(id), tree.capBps(id));
    }
  }

  /** The groups and tiers. */
  public FluidNode[] innerNodes() {
    return Arrays.stream(nodes, Tree.ROOT + 1, nodes.length)
        .filter(node -> node.children != null)
        .toArray(FluidNode[]::new);
  }

  private GpsServer newServer(int id, double highestLevel) {
    return new GpsServer(this, childCounts[id], saturableCounts[id], highestLevel);
  }

  private void add(
      int id, @Nullable CapClock gate, @Nullable GpsServer children, long shareBps, long capBps) {
    FluidNode parent = tiers.parent(id) == Tree.ROOT ? null : nodes[tiers.parent(id)];
    GpsServer server = parent == null ? link : Objects.requireNonNull(parent.children);
    nodes[id] = new FluidNode(id, gate, parent, server, children, shareBps, capBps);
  }
}
