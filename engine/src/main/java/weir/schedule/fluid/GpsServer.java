package weir.schedule.fluid;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.Scheduler;
import weir.schedule.order.Steps;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * GPS-M over one group's children: each that is backlogged flows at the water level times its
 * share, or at its demand if that is less. It is then called saturated.
 *
 * <p>Virtual time rises at the water level and is the clock of the unsaturated. The saturated run
 * on real time, so a change of level retags only those whose demand it crosses.
 *
 * <p>A child flows while it has frames, and after that until the fluid reaches its tag, which is
 * its end. In the paper it stops once the fluid has served its frames, sent or not. But a capped
 * group cannot make up a lag, so its fluid stays ahead, and would take a short queue for an empty
 * one and give its share away.
 */
public final class GpsServer {
  /** How many frames of lag a child keeps. */
  public static final int LAG_FRAMES = 2;

  /** Limits on the work of one advance. What is left over stays as it is until the next. */
  private static final int MAX_CROSSINGS = 16;

  private static final int MAX_ENDS = 64;

  /** How far virtual time may run past ends that are left over, so that they are not lapped. */
  private static final long MAX_OVERRUN_TICKS = 1L << 59;

  private static final double EPSILON = 1e-9;

  private final FluidTree tree;
  private final FluidNode[] nodes;
  private final ReadySet ready;
  private final FlowingSet unsaturated;
  private final FlowingSet saturated;

  /** Absent unless the children are equal siblings. */
  public final @Nullable Tier tier;

  private long virtualTime = VirtualTime.START;
  private double virtualFraction;
  private long timeNanos;
  private double level = 1;

  /** The rate for which the level is right; NaN once a child has changed. */
  private double filledBps = Double.NaN;

  private long busyDemandBps;
  private int busyChildren;
  private int crossingsLeft;
  private int endsLeft;
  private double receivedBitNanos;
  private long receivedUntil;

  GpsServer(FluidTree tree, int children, @Nullable Tier tier) {
    this.tree = tree;
    this.tier = tier;
    nodes = tree.nodes;
    ready = tier != null ? tier.line : new MixedReadySet(tree, children);
    int saturable = tier != null ? 0 : children;
    unsaturated = new FlowingSet(children, saturable, tree);
    saturated = new FlowingSet(saturable, saturable, tree);
  }

  /** Allocates room for so many children to be busy at once. */
  void reserve(int children, Steps steps) {
    ready.reserve(children, steps);
    int saturable = tier != null ? 0 : children;
    unsaturated.reserve(children, saturable, steps);
    saturated.reserve(saturable, saturable, steps);
  }

  /** Of the tree that the children's shares should be from. In a tier they never change. */
  int version() {
    return tier == null ? tree.version : 0;
  }

  /** The tree in force. */
  Tree rates() {
    return tree.tree;
  }

  int frameBytes() {
    return tree.frameBytes;
  }

  public boolean isTier() {
    return tier != null;
  }

  long clock(boolean isSaturated) {
    return isSaturated ? timeNanos : virtualTime;
  }

  long timeNanos() {
    return timeNanos;
  }

  double level() {
    return level;
  }

  public long busyDemandBps() {
    return busyDemandBps;
  }

  /** The shares of a tier's busy members together. */
  long tierShareBps() {
    return tier == null ? 0 : busyChildren * tier.memberShareBps;
  }

  public boolean hasReadyChild() {
    return !ready.isEmpty();
  }

  /** Notes that the group has flowed at a rate, per tick of its own clock, up to a reading. */
  void receive(long clock, long rateBps) {
    receivedBitNanos += (double) (clock - receivedUntil) * rateBps;
    receivedUntil = clock;
  }

  /** The mean rate that the group has received since its last advance. */
  double takeReceivedBps(long nowNanos) {
    double rateBps = receivedBitNanos / (nowNanos - timeNanos);
    receivedBitNanos = 0;
    return rateBps;
  }

  /** A child has sent, or its own children have changed. */
  public void update(FluidNode child, long nowNanos) {
    if (child.isFlowing && !child.hasNewRates()) {
      if (child.backlogBytes == 0 || child.state == SchedulerNode.IDLE) {
        watchForEnd(child);
      }
      ready.place(child, nowNanos);
    } else {
      rebook(child, child.isSaturated, nowNanos);
    }
  }

  /** Works out afresh all that is known here about a child. */
  void rebook(FluidNode child, boolean isSaturated, long nowNanos) {
    filledBps = Double.NaN;
    child.settle();
    count(child, -1);
    FlowingSet before = flowingSetOf(child);
    if (isSaturated != child.isSaturated) {
      ready.remove(child);
    }
    child.limitLag(LAG_FRAMES);
    child.takeNewRates();
    child.retag(isSaturated);
    child.isFlowing = false;
    child.settle();

    child.isFlowing = child.backlogBytes > 0 || child.startTag - child.clock() > 0;
    count(child, 1);
    if (!child.isFlowing || flowingSetOf(child) != before) {
      before.remove(child.id);
    }
    if (child.isFlowing) {
      watchForEnd(child);
      watchForCrossing(child);
    }
    ready.place(child, nowNanos);
  }

  /** Forgets a child, which keeps its tag. */
  void remove(FluidNode child) {
    filledBps = Double.NaN;
    child.settle();
    count(child, -1);
    ready.remove(child);
    flowingSetOf(child).remove(child.id);
    child.isFlowing = false;
  }

  /**
   * Runs the fluid up to now.
   *
   * @param leastLevel the level if every child, busy or not, had its share of the rate
   * @return the service that no child could use, in bit/s times nanoseconds
   */
  double advance(double rateBps, double leastLevel, long nowNanos) {
    crossingsLeft = MAX_CROSSINGS;
    endsLeft = MAX_ENDS;
    double unusedBitNanos = 0;
    while (timeNanos < nowNanos) {
      fill(rateBps, leastLevel, nowNanos);
      long stepNanos = nowNanos - timeNanos;
      if (endsLeft > 0 && !saturated.ends.isEmpty()) {
        stepNanos = Math.min(stepNanos, Math.max(0, saturated.ends.topKey() - timeNanos));
      }
      if (unsaturated.rateBps > 0) {
        stepNanos = raiseVirtualTime(stepNanos);
      } else {
        unusedBitNanos += Math.max(0, rateBps - saturated.rateBps) * stepNanos;
      }
      timeNanos += stepNanos;
      passEnds(nowNanos);
    }
    return unusedBitNanos;
  }

  /** Finds the water level for a rate, moving children across it. */
  void fill(double rateBps, double leastLevel, long nowNanos) {
    if (rateBps == filledBps) {
      return;
    }
    for (; crossingsLeft > 0; crossingsLeft--) {
      FluidNode child = misplacedChild(rateBps);
      if (child == null) {
        break;
      }
      rebook(child, !child.isSaturated, nowNanos);
    }
    double filled =
        unsaturated.rateBps > 0 ? (rateBps - saturated.rateBps) / unsaturated.rateBps : 1;
    level =
        Math.min(Math.max(Math.max(filled, leastLevel), EPSILON), isTier() ? 1 : Double.MAX_VALUE);
    filledBps = crossingsLeft > 0 ? rateBps : Double.NaN;
  }

  /** The ready child that finishes first in the fluid, or NONE if that takes another call. */
  public int choose(long nowNanos) {
    int child = ready.first(virtualTime, level, nowNanos);
    if (child != Scheduler.NONE && !nodes[child].isSaturated) {
      virtualTime = VirtualTime.later(virtualTime, nodes[child].startTag); // Jump rather than idle.
    }
    return child;
  }

  private @Nullable FluidNode misplacedChild(double rateBps) {
    double spareBps = rateBps - saturated.rateBps;
    double sharesBps = unsaturated.rateBps;
    if (!saturated.crossings.isEmpty()) {
      FluidNode child = nodes[saturated.crossings.top()];
      if (child.demandBps * sharesBps > (spareBps + rateBps * EPSILON) * child.shareBps) {
        return child;
      }
    }
    if (!unsaturated.crossings.isEmpty()) {
      FluidNode child = nodes[unsaturated.crossings.top()];
      if (child.demandBps * sharesBps < spareBps * child.shareBps) {
        return child;
      }
    }
    return null;
  }

  /** Lets time pass, but not beyond the next end. Returns how much did pass. */
  private long raiseVirtualTime(long stepNanos) {
    long overrunTicks = endsLeft > 0 ? 0 : MAX_OVERRUN_TICKS;
    long roomTicks =
        unsaturated.ends.isEmpty()
            ? MAX_OVERRUN_TICKS
            : Math.max(0, unsaturated.ends.topKey() - virtualTime + overrunTicks);
    double riseTicks = level * stepNanos + virtualFraction;
    if (riseTicks < (double) roomTicks) {
      long wholeTicks = (long) riseTicks;
      virtualTime += wholeTicks;
      virtualFraction = riseTicks - wholeTicks;
      return stepNanos;
    }
    long takenNanos = Math.max(0, Math.round((roomTicks - virtualFraction) / level));
    virtualTime += roomTicks;
    virtualFraction = 0;
    return endsLeft > 0 ? Math.min(takenNanos, stepNanos) : stepNanos;
  }

  private void passEnds(long nowNanos) {
    for (; endsLeft > 0 && unsaturated.ends.isDue(virtualTime); endsLeft--) {
      rebook(nodes[unsaturated.ends.top()], false, nowNanos);
    }
    for (; endsLeft > 0 && saturated.ends.isDue(timeNanos); endsLeft--) {
      rebook(nodes[saturated.ends.top()], true, nowNanos);
    }
  }

  private void watchForEnd(FluidNode child) {
    if (child.backlogBytes == 0) {
      flowingSetOf(child).ends.put(child.id, child.startTag);
    } else {
      flowingSetOf(child).ends.remove(child.id);
    }
  }

  private void watchForCrossing(FluidNode child) {
    if (isTier()) {
      return;
    }
    // Positive doubles are in the order of their bits.
    long crossingLevel = Double.doubleToRawLongBits((double) child.demandBps / child.shareBps);
    if (child.isSaturated) {
      saturated.crossings.put(child.id, -crossingLevel);
    } else if (child.demandBps < tree.linkBps) {
      unsaturated.crossings.put(child.id, crossingLevel);
    } else {
      unsaturated.crossings.remove(child.id);
    }
  }

  /** Adds the child to the sums, or with a sign of -1 takes it out. */
  private void count(FluidNode child, int sign) {
    if (child.isFlowing) {
      flowingSetOf(child).rateBps += sign * child.tagBps;

      busyDemandBps += sign * child.demandBps;
      busyChildren += sign;
    }
  }

  private FlowingSet flowingSetOf(FluidNode child) {
    return child.isSaturated ? saturated : unsaturated;
  }
}
