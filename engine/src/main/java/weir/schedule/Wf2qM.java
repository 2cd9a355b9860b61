package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.fluid.EqualSiblings;
import weir.schedule.fluid.FluidNode;
import weir.schedule.fluid.FluidPlanner;
import weir.schedule.fluid.FluidTree;
import weir.schedule.fluid.GpsServer;
import weir.schedule.fluid.Tier;
import weir.schedule.order.Steps;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.SchedulerNode;

/**
 * WF2Q-M (Lee, Chen and Sun, "WF2Q-M: Worst-case Fair Weighted Fair Queueing with Maximum Rate
 * Control"): follow a fluid that knows the caps, and of the frames that it has started, send the
 * first that it would finish.
 *
 * <p>Every group has its own {@link GpsServer}, which is run only when the group is visited, at the
 * mean rate that its parent's fluid has given it meanwhile. The fluid alone would let a late
 * session catch up above its cap, so cap clocks hold the caps whatever it does. A frame costs O(log
 * n) at each level, and less in a {@link Tier}.
 */
final class Wf2qM extends CappedScheduler<FluidNode> {
  /** With one frame, jitter from the levels above would cost a nested session its minimum. */
  private static final int ALLOWANCE_FRAMES = 2;

  /** A slow group is seldom visited, and its parent would go on using a stale demand. */
  private static final int TURNS_PER_REFRESH = 8;

  private final FluidTree fluid;
  private final FluidPlanner planner;
  private int turnsToRefresh;
  private int lastRefreshed;

  /** The tier whose turn it is. The servers above it are told of its frames when that ends. */
  private @Nullable FluidNode tierInTurn;

  private long turnBytesLeft;

  Wf2qM(Tree tree) {
    this(tree, new EqualSiblings(tree));
  }

  private Wf2qM(Tree tree, EqualSiblings equals) {
    super(
        tree,
        new FluidNode[capacity(tree) + equals.tierNumbers()],
        FluidNode::new,
        Wf2qM::allowanceNanos);
    fluid = new FluidTree(tree, nodes, groups, this::capClockOf, lookahead);
    planner = new FluidPlanner(fluid, equals, session -> discard(session, true));
  }

  @Override
  public void onArrival(int session, int costBytes, long linkNanos) {
    addBacklog(session, costBytes, costBytes, linkNanos);
  }

  @Override
  public void onBacklog(int session, long backlogBytes, long linkNanos) {
    addBacklog(session, backlogBytes, (int) Math.min(backlogBytes, frameBytes), linkNanos);
  }

  @Override
  public void onDrop(int session, int costBytes, long linkNanos) {
    assert costBytes <= nodes[session].backlogBytes : "a session dropped more than it had queued";
    long nowNanos = elapsedNanos(linkNanos);
    fluid.advanceDownTo(nodes[session].parent, nowNanos);
    FluidTree.takeBacklog(nodes[session], costBytes, nowNanos);
  }

  @Override
  public int next(long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    int member = tierInTurn == null ? NONE : nextInTurn(tierInTurn, nowNanos);
    return member != NONE ? member : nextFromTheTop(nowNanos);
  }

  private int nextInTurn(FluidNode tier, long nowNanos) {
    for (FluidNode node = tier; node != null; node = node.parent) {
      if (node.state != SchedulerNode.READY || node.capOpensNanos() > nowNanos) {
        return NONE;
      }
    }
    GpsServer members = tier.children;
    return members != null
            && members.tier != null
            && members.tier.hasNextWithin(turnBytesLeft, nowNanos)
        ? members.choose(nowNanos)
        : NONE;
  }

  private void endTurn(long nowNanos) {
    if (tierInTurn != null) {
      FluidTree.updateUpFrom(tierInTurn, nowNanos);
      tierInTurn = null;
    }
  }

  private int nextFromTheTop(long nowNanos) {
    endTurn(nowNanos);
    fluid.advanceDownTo(null, nowNanos);
    refreshOneGroup(nowNanos);
    renewSome(nowNanos);
    fluid.fillLink(nowNanos);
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
    FluidNode leaf = nodes[session];
    for (FluidNode node = leaf; node != null; node = node.parent) {
      node.charge(costBytes, nowNanos);
    }
    leaf.server.update(leaf, nowNanos);
    turnBytesLeft -= costBytes;
    if (turnBytesLeft >= costBytes && leaf.server.hasReadyChild()) {
      tierInTurn = leaf.parent;
    } else if (leaf.parent != null) {
      tierInTurn = null;
      FluidTree.updateUpFrom(leaf.parent, nowNanos);
    }
    fluid.followBursts(leaf, nowNanos);
  }

  @Override
  protected void open(FluidNode node, long nowNanos) {
    fluid.open(node, nowNanos);
  }

  @Override
  protected long clockOf(FluidNode node) {
    return node.clock();
  }

  @Override
  protected boolean isCompeting(FluidNode node) {
    return node.backlogBytes > 0;
  }

  @Override
  protected boolean plan(Tree before, Tree next, Steps steps) {
    steps.add(this::endTurn);
    return planner.plan(before, next, steps);
  }

  @Override
  protected boolean renew(FluidNode node, long nowNanos) {
    boolean isOutdated = node.backlogBytes > 0 && node.hasNewRates();
    if (isOutdated) {
      fluid.advanceDownTo(node.parent, nowNanos);
      FluidTree.updateUpFrom(node, nowNanos);
    }
    return isOutdated;
  }

  @Override
  protected void prepareHandover(long nowNanos) {
    fluid.advanceDownTo(null, nowNanos);
    for (int i = 0; i < groups.size(); i++) {
      fluid.advanceDownTo(groups.get(i), nowNanos);
    }
  }

  @Override
  protected void prepareTakeover(FluidNode node, long nowNanos) {
    fluid.advanceDownTo(node.parent, nowNanos);
  }

  /** A tier takes the lead of the tier that its first members were in. */
  @Override
  protected void adoptOwnKind(
      FluidNode node, CappedScheduler<?> previous, SchedulerNode previousNode, long nowNanos) {
    FluidNode tier = node.server.isTier() ? node.parent : null;
    if (tier != null
        && tier.isAtRest()
        && previousNode instanceof FluidNode old
        && old.parent != null
        && old.server.isTier()) {
      inheritLead(tier, previous, old.parent.id);
    }
  }

  private static long allowanceNanos(Tree tree, int node, long capBps) {
    return ByteClock.spanNanos((long) ALLOWANCE_FRAMES * tree.frameBytes(), capBps);
  }

  private void addBacklog(int session, long bytes, int longestBytes, long linkNanos) {
    FluidNode leaf = nodes[session];
    if (leaf != null && leaf.backlogBytes > 0 && longestBytes <= leaf.longestBytes) {
      for (FluidNode node = leaf; node != null; node = node.parent) {
        node.backlogBytes += bytes;
      }
    } else {
      enqueue(session, bytes, longestBytes, linkNanos);
    }
  }

  private void enqueue(int session, long bytes, int longestBytes, long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    FluidNode leaf = borrow(session, nowNanos);
    fluid.followBursts(leaf, nowNanos);
    fluid.advanceDownTo(leaf.parent, nowNanos);
    FluidTree.addBacklog(leaf, bytes, longestBytes, nowNanos);
  }

  private int descend(long nowNanos) {
    turnBytesLeft = 0;
    int id = fluid.link.choose(nowNanos);
    while (id != NONE) {
      FluidNode node = nodes[id];
      GpsServer children = node.children;
      if (children == null) {
        return id;
      }
      Tier tier = children.tier;
      if (tier == null || tier.isDueAtThisVisit()) {
        node.advanceChildren(children, nowNanos);
        node.fillChildren(children, nowNanos);
      }
      // Frames that passed may have closed its cap, or the fluid may have parked its children.
      if (node.opensNanos() > nowNanos || !children.hasReadyChild()) {
        FluidTree.updateUpFrom(node, nowNanos);
        return NONE;
      }
      id = children.choose(nowNanos);
      if (id != NONE && tier != null) {
        turnBytesLeft = Math.min(node.longestBytes, node.backlogBytes);
        tier.foreseeTurn(nodes[id], turnBytesLeft);
      }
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
    if (groups.size() == 0 || --turnsToRefresh > 0) {
      return;
    }
    turnsToRefresh = TURNS_PER_REFRESH;
    lastRefreshed = lastRefreshed + 1 < groups.size() ? lastRefreshed + 1 : 0;
    FluidNode group = groups.get(lastRefreshed);
    if (group.children != null && group.children.busyDemandBps() > 0) {
      fluid.advanceDownTo(group, nowNanos);
      FluidTree.updateUpFrom(group, nowNanos);
    }
  }
}
