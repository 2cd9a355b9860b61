package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.fluid.FluidNode;
import weir.schedule.fluid.FluidTree;
import weir.schedule.fluid.GpsServer;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * WF2Q-M (Lee, Chen and Sun, "WF2Q-M: Worst-case Fair Weighted Fair Queueing with Maximum Rate
 * Control"): follow a fluid that knows the caps, and of the frames that it has started, send the
 * first that it would finish.
 *
 * <p>Every group has its own {@link GpsServer}, which is run only when the group is visited, at the
 * mean rate that its parent's fluid has given it meanwhile. The fluid alone would let a late
 * session catch up above its cap, so gates hold the caps whatever it does. A frame costs O(log n)
 * at each level.
 */
final class Wf2qM extends CappedScheduler {
  /** With one frame, jitter from the levels above would cost a nested session its minimum. */
  private static final int BURST_FRAMES = 2;

  /** A slow group is seldom visited, and its parent would go on using a stale demand. */
  private static final int FRAMES_PER_REFRESH = 8;

  private final FluidTree fluid;
  private final FluidNode[] nodes;
  private final FluidNode[] innerNodes;
  private int framesToRefresh;
  private int lastRefreshed;

  /** Frames announced at this instant are not new, so the lag that they come with stands. */
  private long adoptedNanos = -1;

  Wf2qM(Tree tree) {
    super(
        tree, id -> ByteClock.spanNanos((long) BURST_FRAMES * tree.frameBytes(), tree.capBps(id)));
    fluid = new FluidTree(tree, this::gateOf, lookahead);
    nodes = fluid.nodes;
    innerNodes = fluid.innerNodes();
  }

  @Override
  public void onArrival(int session, int costBytes, long linkNanos) {
    FluidNode leaf = nodes[session];
    if (leaf.backlogBytes > 0 && costBytes <= leaf.longestBytes && flowsToLink(leaf)) {
      for (FluidNode node = leaf; node != null; node = node.parent) {
        node.backlogBytes += costBytes;
      }
      return;
    }
    long nowNanos = elapsedNanos(linkNanos);
    advanceDownTo(leaf.parent, nowNanos);
    for (FluidNode node = leaf; node != null; node = node.parent) {
      if (node.backlogBytes == 0 && !node.isFlowing) {
        node.rejoin(node.clock());
      } else if (nowNanos != adoptedNanos) {
        node.limitLag(0); // Time that the fluid spent with nothing to serve earns nothing.
      }
      node.enqueue(costBytes);
      node.server.update(node, nowNanos);
    }
  }

  @Override
  public void onDrop(int session, int costBytes, long linkNanos) {
    assert costBytes <= nodes[session].backlogBytes : "a session dropped more than it had queued";
    long nowNanos = elapsedNanos(linkNanos);
    advanceDownTo(nodes[session].parent, nowNanos);
    for (FluidNode node = nodes[session]; node != null; node = node.parent) {
      node.backlogBytes -= costBytes;
      node.server.rebook(node, node.isSaturated, nowNanos);
    }
  }

  @Override
  public int next(long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    advanceDownTo(null, nowNanos);
    refreshOneGroup(nowNanos);
    fluid.link.fill((double) fluid.linkBps, 1, nowNanos);
    for (int moves = 0; moves < MOVES_PER_CALL; moves++) {
      int due = fluid.timers.takeDue(nowNanos, lookahead);
      if (due != NONE) {
        release(nodes[due], nowNanos);
      } else if (!fluid.link.hasReadyChild()) {
        return nobodyUntil(fluid.timers.earliestNanos(), nowNanos);
      } else {
        int session = descend(nowNanos);
        return session == NONE ? nobodyUntil(nowNanos, nowNanos) : session;
      }
    }
    return nobodyUntil(nowNanos, nowNanos);
  }

  @Override
  public void onSent(int session, int costBytes, long linkNanos) {
    assert costBytes <= nodes[session].backlogBytes : "a session sent more than it had queued";
    long nowNanos = elapsedNanos(linkNanos);
    for (FluidNode node = nodes[session]; node != null; node = node.parent) {
      node.backlogBytes -= costBytes;
      node.advanceTag(costBytes, node.tagBps);
      long oldestTag = node.clock() - GpsServer.LAG_FRAMES * node.frameTicks;
      node.startTag = VirtualTime.later(node.startTag, oldestTag);
      if (node.gate != null) {
        node.gate.charge(costBytes, nowNanos, 0);
      }
      node.server.update(node, nowNanos);
    }
  }

  @Override
  protected SchedulerNode node(int id) {
    return nodes[id];
  }

  @Override
  protected long clockOf(int id) {
    return nodes[id].clock();
  }

  @Override
  protected boolean isCompeting(int id) {
    return nodes[id].backlogBytes > 0;
  }

  @Override
  protected void prepareHandover(long nowNanos) {
    advanceDownTo(null, nowNanos);
    for (FluidNode group : innerNodes) {
      advanceDownTo(group, nowNanos);
    }
  }

  /** A tier takes the lead of the tier that its first member was in. */
  @Override
  protected void adoptOwnKind(CappedScheduler previous, int[] previousNodes, long nowNanos) {
    adoptedNanos = nowNanos;
    if (previous instanceof Wf2qM same) {
      for (int tier = previousNodes.length; tier < nodes.length; tier++) {
        int member = previousNodes[fluid.tiers.firstMember(tier)];
        if (member > Tree.ROOT && same.nodes[member].server.isTier()) {
          inheritLead(tier, same, same.fluid.tiers.parent(member));
        }
      }
    }
  }

  private int descend(long nowNanos) {
    int id = fluid.link.choose(nowNanos);
    while (id != NONE) {
      FluidNode node = nodes[id];
      GpsServer children = node.children;
      if (children == null) {
        return id;
      }
      advance(node, children, nowNanos);
      if (node.isFlowing && !children.isTier()) {
        double rateBps = node.tagBps * (node.isSaturated ? 1 : node.server.level());
        children.fill(rateBps, leastLevel(node, rateBps), nowNanos);
      }
      // Frames that passed may have closed its gate, or the fluid may have parked its children.
      if (node.gateOpensNanos() > nowNanos || !children.hasReadyChild()) {
        updateUpFrom(node, nowNanos);
        return NONE;
      }
      id = children.choose(nowNanos);
    }
    return NONE;
  }

  private static void release(FluidNode parked, long nowNanos) {
    parked.state = SchedulerNode.IDLE;
    for (FluidNode node = parked; node != null; node = node.parent) {
      if (node.state == SchedulerNode.IDLE || node.hasNewRates()) {
        node.server.update(node, nowNanos);
      }
    }
  }

  private void refreshOneGroup(long nowNanos) {
    if (innerNodes.length == 0 || --framesToRefresh > 0) {
      return;
    }
    framesToRefresh = FRAMES_PER_REFRESH;
    lastRefreshed = lastRefreshed + 1 < innerNodes.length ? lastRefreshed + 1 : 0;
    FluidNode group = innerNodes[lastRefreshed];
    if (group.children != null && group.children.busyDemandBps() > 0) {
      advanceDownTo(group, nowNanos);
      updateUpFrom(group, nowNanos);
    }
  }

  private static void updateUpFrom(FluidNode lowest, long nowNanos) {
    for (FluidNode node = lowest; node != null; node = node.parent) {
      node.server.update(node, nowNanos);
    }
  }

  /** Runs the fluid of the link, and then of each group on the way down to this one. */
  private void advanceDownTo(@Nullable FluidNode group, long nowNanos) {
    if (group != null && group.children != null) {
      advanceDownTo(group.parent, nowNanos);
      advance(group, group.children, nowNanos);
    } else if (fluid.link.timeNanos() < nowNanos) {
      fluid.link.advance((double) fluid.linkBps, 1, nowNanos);
    }
  }

  /** Runs a group's fluid, once its parent's is up to date. */
  private static void advance(FluidNode group, GpsServer children, long nowNanos) {
    if (children.timeNanos() >= nowNanos) {
      return;
    }
    group.settle();
    double receivedBps = children.takeReceivedBps(nowNanos);
    double rateBps = group.isFlowing ? receivedBps : (double) group.capBps;
    double unusedBitNanos = children.advance(rateBps, leastLevel(group, rateBps), nowNanos);
    if (unusedBitNanos > 0 && group.isFlowing) { // It is not owed what it could not use.
      long lagTicks = Math.max(0, group.clock() - group.startTag);
      group.startTag += Math.min((long) (unusedBitNanos / group.tagBps), lagTicks);
    }
  }

  private static double leastLevel(FluidNode group, double rateBps) {
    return rateBps / Math.min(group.shareBps, group.capBps);
  }

  private static boolean flowsToLink(FluidNode leaf) {
    FluidNode node = leaf;
    while (node != null && node.isFlowing) {
      node = node.parent;
    }
    return node == null;
  }
}
