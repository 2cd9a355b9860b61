package weir.schedule;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.Heap;
import weir.schedule.order.HeapTimers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.TreeMeasures;
import weir.schedule.tree.VirtualTime;

/**
 * Rate equalization (after Cobb and Gupta, "An Approximation to Rate-Equalization Fairness with
 * Logarithmic Complexity for QoS"): everyone gets their minimum, and what is left lifts the slowest
 * to one level. Weights count for nothing.
 *
 * <p>Reservations that are due go first, by deadline. Any other turn goes to the child that has
 * sent the fewest bytes, which is what its tag counts. A frame costs O(log n) at each level.
 */
final class APeq extends HierarchicalScheduler<APeq.APeqNode> {
  /** A child that its minimum keeps above the level is remembered as only this far ahead. */
  private static final int MEMORY_FRAMES = 16;

  private final APeqGroup[] levels;

  static final class APeqNode extends Child {
    private final long reservedBps;
    private final long reservedFrameNanos;

    /** When its next reservation opens, in its group's reservation time. */
    private final ByteClock reservation = new ByteClock();

    APeqNode(Tree tree, int id, @Nullable CapClock gate, long reservedBps) {
      super(tree, id, gate, tree.frameBytes());
      this.reservedBps = reservedBps;
      reservedFrameNanos =
          reservedBps == 0 ? 0 : ByteClock.spanNanosUp(tree.frameBytes(), reservedBps);
    }

    @Override
    protected long maxLeadTicks() {
      return MEMORY_FRAMES * frameTicks;
    }
  }

  /** One group. Its ticks are the byte count of its least served child. */
  private static final class APeqGroup extends VirtualTime {
    final DeadlineQueue reservations;
    final Heap leastServed;
    final long latenessNanos;
    long reservationNanos;
    long updatedNanos;
    boolean isServingReservation;

    APeqGroup(DeadlineQueue reservations, Heap leastServed, long latenessNanos) {
      this.reservations = reservations;
      this.leastServed = leastServed;
      this.latenessNanos = latenessNanos;
    }

    /** Reservation time slows when service falls behind, so that all minimums shrink together. */
    void advance(long nowNanos) {
      long targetNanos = reservationNanos + nowNanos - updatedNanos;
      if (reservations.hasEligible()) {
        targetNanos = Math.min(targetNanos, reservations.firstDeadline() + latenessNanos);
      }
      if (reservations.hasWaiting()) {
        targetNanos = Math.min(targetNanos, reservations.nextStart() + latenessNanos);
      }
      reservationNanos = Math.max(reservationNanos, targetNanos);
      updatedNanos = nowNanos;
    }
  }

  APeq(Tree tree) {
    this(tree, new Reservations(tree));
  }

  private APeq(Tree tree, Reservations booked) {
    super(tree, new APeqNode[tree.size()], new HeapTimers(tree.size()), booked::capBurstNanos);
    levels = new APeqGroup[tree.size()];
    int[] childCounts = TreeMeasures.countChildren(tree);
    int[] reservingCounts = TreeMeasures.countChildren(tree, id -> booked.reservedBps(id) > 0);
    var index = new DeadlineQueue.Index(tree.size());
    int[] positions = new int[tree.size()];
    for (int id = 0; id < tree.size(); id++) {
      nodes[id] = new APeqNode(tree, id, gateOf(id), booked.reservedBps(id));
      if (!tree.isSession(id)) {
        levels[id] =
            new APeqGroup(
                DeadlineQueue.of(reservingCounts[id], index),
                new Heap(childCounts[id], positions),
                booked.latenessNanos(id));
      }
    }
  }

  @Override
  protected void onBusy(APeqNode child, long nowNanos) {
    if (!child.isResuming) {
      child.rejoin(levels[child.parent].ticks);
    }
  }

  /** A child that its cap held back may stay behind the level, as it has not been idle. */
  @Override
  protected void join(APeqNode child, long nowNanos) {
    APeqGroup level = levels[child.parent];
    level.advance(nowNanos);
    long owedNanos = child.isResuming ? child.reservedFrameNanos + level.latenessNanos : 0;
    child.isResuming = false;
    child.reservation.raiseTo(level.reservationNanos - owedNanos);
    child.startTag = VirtualTime.later(child.startTag, level.ticks - child.maxLeadTicks());
    requeue(child);
  }

  @Override
  protected void leave(APeqNode child) {
    levels[child.parent].reservations.remove(child.id);
    levels[child.parent].leastServed.remove(child.id);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    APeqGroup level = levels[group];
    level.advance(nowNanos);
    if (!level.reservations.admit(level.reservationNanos)) {
      return NONE;
    }
    level.reach(level.leastServed.topKey());
    level.isServingReservation = level.reservations.hasEligible();
    return level.isServingReservation ? level.reservations.first() : level.leastServed.top();
  }

  @Override
  protected void charge(APeqNode child, int costBytes, long nowNanos) {
    APeqGroup level = levels[child.parent];
    if (level.isServingReservation) {
      child.reservation.advance(costBytes, child.reservedBps);
    }
    long leadBytes = child.startTag + costBytes - level.ticks;
    child.startTag = level.ticks + Math.min(leadBytes, child.maxLeadTicks());
  }

  @Override
  protected void requeue(APeqNode child) {
    APeqGroup level = levels[child.parent];
    level.leastServed.put(child.id, child.startTag);
    if (child.reservedBps > 0) {
      long opensNanos = child.reservation.nanos;
      level.reservations.put(
          child.id, opensNanos, opensNanos + child.reservedFrameNanos, level.reservationNanos);
    }
  }

  @Override
  protected long clockOf(int id) {
    return levels[nodes[id].parent].ticks;
  }

  /** Carries each reservation's lead or lag, in bytes. After another discipline there is none. */
  @Override
  protected void adoptOwnKind(CappedScheduler previous, int[] previousNodes, long nowNanos) {
    for (int id = Tree.ROOT + 1; id < nodes.length; id++) {
      APeqNode child = nodes[id];
      if (child.reservedBps > 0) {
        double leadBitNanos =
            previous instanceof APeq same && previousNodes[id] > Tree.ROOT
                ? same.reservationLeadBitNanos(previousNodes[id], nowNanos)
                : 0;
        child.reservation.nanos = nowNanos + Math.round(leadBitNanos / child.reservedBps);
      }
    }
  }

  private double reservationLeadBitNanos(int id, long nowNanos) {
    APeqNode child = nodes[id];
    APeqGroup level = levels[child.parent];
    level.advance(nowNanos);
    return (double) (child.reservation.nanos - level.reservationNanos) * child.reservedBps;
  }
}
