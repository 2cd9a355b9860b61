package weir.schedule;

import weir.policy.Tree;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.Heap;
import weir.schedule.order.Steps;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.Level;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * Rate equalization (after Cobb and Gupta, "An Approximation to Rate-Equalization Fairness with
 * Logarithmic Complexity for QoS"): everyone gets their minimum, and what is left lifts the slowest
 * to one level. Weights count for nothing.
 *
 * <p>Reservations that are due go first, by deadline. Any other turn goes to the child that has
 * sent the fewest bytes, which is what its tag counts. A frame costs O(log n) at each level.
 */
final class APeq extends HierarchicalScheduler<APeq.APeqNode, APeq.APeqLevel> {
  /** A child that its minimum keeps above the level is remembered as only this far ahead. */
  private static final int MEMORY_FRAMES = 16;

  private final DeadlineQueue.Index index;

  static final class APeqNode extends ChildNode {
    private long reservedBps;
    private long reservedFrameNanos;

    /** When its next reservation opens, in its group's reservation time. */
    private final ByteClock reservation = new ByteClock();

    @Override
    protected void reset() {
      super.reset();
      reservedBps = 0;
    }

    @Override
    protected long maxLeadTicks() {
      return MEMORY_FRAMES * frameTicks;
    }
  }

  /** One group. Its ticks are the byte count of its least served child. */
  static final class APeqLevel extends Level {
    private final Heap leastServed;
    private DeadlineQueue reservations;
    private long latenessNanos;
    private long reservationNanos;
    private long updatedNanos;
    private boolean isServingReservation;

    APeqLevel(DeadlineQueue reservations, Heap leastServed) {
      this.reservations = reservations;
      this.leastServed = leastServed;
    }

    @Override
    protected void reserve(int children, Steps steps) {
      leastServed.reserve(children, steps);
      reservations.reserve(children, steps, larger -> reservations = larger);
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
    super(
        tree,
        new APeqNode[capacity(tree)],
        APeqNode::new,
        new APeqLevel[capacity(tree)],
        Reservations::allowanceNanos);

    index = new DeadlineQueue.Index(new int[positions.length]);
    addGroups();
  }

  @Override
  protected APeqLevel newLevel(int children) {
    return new APeqLevel(DeadlineQueue.of(children, index), new Heap(children, positions));
  }

  @Override
  protected void tuneLevel(APeqLevel level, int group) {
    level.latenessNanos = Reservations.latenessNanos(tree, group);
  }

  @Override
  protected void tune(APeqNode child, APeqLevel oldLevel, long nowNanos) {
    long oldBps = child.reservedBps;
    child.frameTicks = frameBytes;
    child.reservedBps = tree.reservedBps(child.id);
    if (child.reservedBps == 0) {
      oldLevel.reservations.remove(child.id);
    } else if (child.reservedBps != oldBps || !oldLevel.equals(levels[child.parent])) {
      oldLevel.advance(nowNanos);
      setReservation(child, child.reservation.nanos - oldLevel.reservationNanos, oldBps, nowNanos);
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
    APeqLevel level = levels[child.parent];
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
  protected int choose(APeqLevel level, long nowNanos) {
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
    APeqLevel level = levels[child.parent];
    if (level.isServingReservation) {
      child.reservation.advance(costBytes, child.reservedBps);
    }
    long leadBytes = child.startTag + costBytes - level.ticks;
    child.startTag = level.ticks + Math.min(leadBytes, child.maxLeadTicks());
  }

  @Override
  protected void requeue(APeqNode child) {
    APeqLevel level = levels[child.parent];
    level.leastServed.put(child.id, child.startTag);
    if (child.reservedBps > 0) {
      long opensNanos = child.reservation.nanos;
      level.reservations.put(
          child.id, opensNanos, opensNanos + child.reservedFrameNanos, level.reservationNanos);
    }
  }

  /** After another discipline, a reservation has neither lead nor lag. */
  @Override
  protected void adoptOwnKind(
      APeqNode child, CappedScheduler<?> previous, SchedulerNode previousNode, long nowNanos) {
    if (child.reservedBps > 0
        && previous instanceof APeq same
        && previousNode instanceof APeqNode old) {
      APeqLevel oldLevel = same.levels[old.parent];
      oldLevel.advance(nowNanos);
      long leadNanos = old.reservation.nanos - oldLevel.reservationNanos;
      setReservation(child, leadNanos, old.reservedBps, nowNanos);
    } else if (child.reservedBps > 0) {
      setReservation(child, 0, 0, nowNanos);
    }
  }

  /** Keeps a lead or lag in bytes, but lets no lag grow in time, which would hold up the others. */
  private void setReservation(APeqNode child, long leadNanos, long oldBps, long nowNanos) {
    APeqLevel level = levels[child.parent];
    level.advance(nowNanos);
    long scaledNanos = Math.round((double) leadNanos * oldBps / child.reservedBps);
    child.reservation.set(level.reservationNanos + Math.max(scaledNanos, Math.min(leadNanos, 0)));
    child.reservedFrameNanos = ByteClock.spanNanosUp(frameBytes, child.reservedBps);
  }
}
