package weir.schedule.fluid;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import weir.policy.Rates;
import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.HeapTimers;
import weir.schedule.order.Lookahead;
import weir.schedule.order.Timers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.NodeList;
import weir.schedule.tree.NodePool;

/**
 * A {@link GpsServer} for the link and for each group and tier. It runs them from the top down, and
 * moves nodes among them with their backlogs.
 */
public final class FluidTree {
  /** With this much of a burst earned back, the fluid lets a node run at the burst's rate again. */
  private static final int RESTED_FRAMES = 10;

  final int frameBytes;

  /** By number, with the tiers' past the tree's. The link has a server and no node. */
  final FluidNode[] nodes;

  public final GpsServer link;
  public final Timers timers;
  final Lookahead lookahead;
  final DeadlineQueue.Index unsaturatedIndex;

  /** Of a node that is ready or parked. */
  final int[] readyPositions;

  final int[] endPositions;
  final int[] crossingPositions;

  Tree tree;
  long linkBps;

  /** Counts the changes of the tree. */
  int version;

  private final NodeList<FluidNode> innerNodes;
  private final IntFunction<@Nullable CapClock> capClocks;

  /** The tier at the cap, and then the one at the burst's rate if there is one. */
  private final Map<Tree.Spec, List<FluidNode>> tiersBySpec = new HashMap<>();

  private boolean hasBursts;

  /** It has only the link's server until a {@link FluidPlanner} is made for it. */
  public FluidTree(
      Tree tree,
      FluidNode[] nodes,
      NodeList<FluidNode> innerNodes,
      IntFunction<@Nullable CapClock> capClocks,
      Lookahead lookahead) {
    this.tree = tree;
    this.nodes = nodes;
    this.innerNodes = innerNodes;
    this.capClocks = capClocks;
    this.lookahead = lookahead;
    frameBytes = tree.frameBytes();
    linkBps = tree.linkBps();
    readyPositions = new int[nodes.length];
    endPositions = new int[nodes.length];
    crossingPositions = new int[nodes.length];
    unsaturatedIndex = new DeadlineQueue.Index(readyPositions);
    timers = new HeapTimers(NodePool.room(tree, tree.size()), readyPositions);
    link = new GpsServer(this, 0, null);
  }

  /** Gives an idle session or group its place. */
  public void open(FluidNode node, long nowNanos) {
    takeCap(node, false, nowNanos);
    attach(node, parentOf(node));
  }

  /** Runs the fluid of the link, and then of each group on the way down to this one. */
  public void advanceDownTo(@Nullable FluidNode group, long nowNanos) {
    if (group != null && group.children != null) {
      advanceDownTo(group.parent, nowNanos);
      group.advanceChildren(group.children, nowNanos);
    } else if (link.timeNanos() < nowNanos) {
      link.advance((double) linkBps, 1, nowNanos);
    }
  }

  /** Finds the link's water level. */
  public void fillLink(long nowNanos) {
    link.fill((double) linkBps, 1, nowNanos);
  }

  /** Adds to the backlog of a node and of those above it, whose fluids must be up to date. */
  public static void addBacklog(
      @Nullable FluidNode lowest, long bytes, int longestBytes, long nowNanos) {
    int turnBytes = longestBytes;
    for (FluidNode node = lowest; node != null; node = node.parent) {
      if (!node.isFlowing) {
        node.rejoin(node.clock());
      } else if (node.backlogBytes == 0) {
        node.limitLag(0); // Time that the fluid spent with nothing to serve earns nothing.
      }
      turnBytes = node.enqueue(bytes, turnBytes);
      node.server.update(node, nowNanos);
    }
  }

  /** The reverse of {@link #addBacklog}, for bytes that were not sent. */
  public static void takeBacklog(@Nullable FluidNode lowest, long bytes, long nowNanos) {
    for (FluidNode node = lowest; node != null; node = node.parent) {
      node.backlogBytes -= bytes;
      node.server.rebook(node, node.isSaturated, nowNanos);
    }
  }

  public static void updateUpFrom(@Nullable FluidNode lowest, long nowNanos) {
    for (FluidNode node = lowest; node != null; node = node.parent) {
      node.server.update(node, nowNanos);
    }
  }

  /** Tells the fluid of each burst on a session's path that is spent, or has been earned back. */
  public void followBursts(FluidNode leaf, long nowNanos) {
    for (FluidNode node = leaf; hasBursts && node != null; node = node.parent) {
      CapClock capClock = node.capClock;
      if (capClock != null
          && capClock.hasBurst()
          && node.capBps != capBps(capClock, node.capBps == capClock.peakBps(), nowNanos)) {
        change(node.id, nowNanos);
      }
    }
  }

  GpsServer serverOf(int group) {
    return group == Tree.ROOT ? link : Objects.requireNonNull(nodes[group].children);
  }

  /** Every node picks up its share in this tree when it is next booked. */
  void follow(Tree next) {
    tree = next;
    linkBps = next.linkBps();
    version++;
  }

  void addGroup(FluidNode group, long nowNanos) {
    nodes[group.id] = group;
    innerNodes.add(group);
    open(group, nowNanos);
  }

  void addTiers(Tree.Spec spec, List<FluidNode> tiers) {
    tiersBySpec.put(spec, tiers);
    for (FluidNode tier : tiers) {
      nodes[tier.id] = tier;
      innerNodes.add(tier);
      attach(tier, nodes[spec.parent()]);
    }
  }

  void removeTiers(Tree.Spec spec, long nowNanos) {
    for (FluidNode tier : Objects.requireNonNull(tiersBySpec.remove(spec))) {
      removeInner(tier, nowNanos);
    }
  }

  void removeInner(FluidNode node, long nowNanos) {
    remove(node, nowNanos);
    innerNodes.remove(node);
    nodes[node.id] = null;
  }

  void remove(FluidNode node, long nowNanos) {
    advanceDownTo(node.parent, nowNanos);
    node.server.remove(node);
    takeBacklog(node.parent, node.backlogBytes, nowNanos);
    node.backlogBytes = 0;
  }

  /** Puts a node's own new rates and place in force. It keeps its backlog and its lead. */
  void change(int id, long nowNanos) {
    FluidNode node = nodes[id];
    if (node == null) {
      return;
    }
    advanceDownTo(node.parent, nowNanos);
    takeCap(node, node.capClock != null && node.capBps > node.capClock.capBps(), nowNanos);
    FluidNode parent = parentOf(node);
    if (Objects.equals(parent, node.parent)) {
      node.version = FluidNode.OUTDATED;
      node.server.rebook(node, node.isSaturated && node.capBps < linkBps, nowNanos);
      takeBacklog(parent, 0, nowNanos);
    } else {
      move(node, parent, nowNanos);
    }
  }

  /** The backlog is added before it is taken, so that a group above both places never rests. */
  private void move(FluidNode node, @Nullable FluidNode parent, long nowNanos) {
    FluidNode oldParent = node.parent;
    long bytes = node.backlogBytes;
    boolean isResuming = node.isResuming;
    double leadFrames = node.leadFrames(node.clock(), node.isFlowing || isResuming);
    node.server.remove(node);
    advanceDownTo(parent, nowNanos);
    attach(node, parent);
    node.inheritLead(leadFrames, isResuming, node.clock());
    if (parent != null && node.server.isTier() && !parent.isFlowing) {
      parent.inheritLead(leadFrames, bytes > 0, parent.clock());
    }
    node.server.rebook(node, false, nowNanos);
    if (bytes > 0) {
      addBacklog(parent, bytes, node.longestBytes, nowNanos);
    }
    takeBacklog(oldParent, bytes, nowNanos);
  }

  private void attach(FluidNode node, @Nullable FluidNode parent) {
    node.attach(parent, parent == null ? link : Objects.requireNonNull(parent.children));
  }

  private void takeCap(FluidNode node, boolean isBursting, long nowNanos) {
    CapClock capClock = capClocks.apply(node.id);
    node.capClock = capClock;
    node.capBps = capClock == null ? Rates.UNLIMITED_BPS : capBps(capClock, isBursting, nowNanos);
    hasBursts |= capClock != null && capClock.hasBurst();
  }

  private long capBps(CapClock capClock, boolean isBursting, long nowNanos) {
    if (!capClock.hasBurst()) {
      return capClock.capBps();
    }
    long neededNanos =
        isBursting ? 0 : ByteClock.spanNanos((long) RESTED_FRAMES * frameBytes, capClock.capBps());
    boolean isRested =
        capClock.creditNanos(nowNanos) >= Math.min(neededNanos, capClock.allowanceNanos());
    return isRested ? capClock.peakBps() : capClock.capBps();
  }

  private @Nullable FluidNode parentOf(FluidNode node) {
    Tree.Spec spec = tree.spec(node.id);
    List<FluidNode> tiers = node.capClock == null ? null : tiersBySpec.get(spec);
    return tiers == null ? nodes[spec.parent()] : tiers.get(node.capBps == spec.capBps() ? 0 : 1);
  }
}
