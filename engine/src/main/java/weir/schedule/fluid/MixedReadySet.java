package weir.schedule.fluid;

import weir.schedule.Scheduler;
import weir.schedule.order.DeadlineQueue;
import weir.schedule.order.Heap;
import weir.schedule.order.Steps;
import weir.schedule.order.Timers;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * Ready children of any rates, whose deadlines are compared on the two clocks at the present level.
 */
final class MixedReadySet implements ReadySet {
  private final Timers timers;
  private DeadlineQueue unsaturated;

  /** By deadline in real time. Until its start, a saturated child is parked. */
  private final Heap saturated;

  MixedReadySet(FluidTree tree, int childCount) {
    timers = tree.timers;
    unsaturated = DeadlineQueue.of(childCount, tree.unsaturatedIndex);
    saturated = new Heap(childCount, tree.readyPositions);
  }

  @Override
  public void reserve(int children, Steps steps) {
    unsaturated.reserve(children, steps, larger -> unsaturated = larger);
    saturated.reserve(children, steps);
  }

  @Override
  public boolean isEmpty() {
    return unsaturated.isEmpty() && saturated.isEmpty();
  }

  @Override
  public void place(FluidNode child, long nowNanos) {
    long opensNanos = Math.max(child.opensNanos(), child.isSaturated ? child.startTag : 0);
    if (!child.canSend()) {
      remove(child);
    } else if (opensNanos > nowNanos) {
      remove(child);
      child.park(timers, opensNanos);
    } else {
      child.become(SchedulerNode.READY, timers);
      long deadline = child.finishTag();
      if (child.isSaturated) {
        saturated.put(child.id, deadline);
      } else {
        unsaturated.put(child.id, child.startTag, deadline, child.clock());
      }
    }
  }

  @Override
  public void remove(FluidNode child) {
    if (child.state == SchedulerNode.READY && child.isSaturated) {
      saturated.remove(child.id);
    } else if (child.state == SchedulerNode.READY) {
      unsaturated.remove(child.id);
    }
    child.become(SchedulerNode.IDLE, timers);
  }

  @Override
  public int first(long virtualTime, double level, long nowNanos) {
    boolean hasStarted = unsaturated.hasEligible() || !saturated.isEmpty();
    long reached =
        hasStarted ? virtualTime : VirtualTime.later(virtualTime, unsaturated.nextStart());
    if (!unsaturated.admit(reached)) {
      return Scheduler.NONE;
    }
    if (saturated.isEmpty() || !unsaturated.hasEligible()) {
      return saturated.isEmpty() ? unsaturated.first() : saturated.top();
    }
    double unsaturatedTicks = (double) (unsaturated.firstDeadline() - virtualTime);
    double saturatedTicks = (saturated.topKey() - nowNanos) * level;
    return unsaturatedTicks < saturatedTicks ? unsaturated.first() : saturated.top();
  }
}
