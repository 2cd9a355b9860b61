package weir.schedule;

/**
 * The children of a {@link FluidServer} that could send, in the order in which the fluid would
 * finish a full frame of theirs. Taking every frame as full means that no head need be read.
 */
final class ReadyChildren {
  private final Timers timers;
  private final DeadlineQueue unsaturated;

  /** By deadline in real time. Until its start, a saturated child is parked. */
  private final Heap saturated;

  ReadyChildren(FluidTree tree, int childCount, int saturableCount) {
    timers = tree.timers;
    unsaturated = new DeadlineQueue(childCount, tree.unsaturatedIndex);
    saturated = new Heap(saturableCount, tree.saturatedPositions);
  }

  boolean isEmpty() {
    return unsaturated.isEmpty() && saturated.isEmpty();
  }

  boolean hasStarted() {
    return unsaturated.hasEligible() || !saturated.isEmpty();
  }

  boolean hasStartedUnsaturated() {
    return unsaturated.hasEligible();
  }

  long firstUnsaturatedDeadline() {
    return unsaturated.firstDeadline();
  }

  long nextStart() {
    return unsaturated.nextStart();
  }

  /** Makes the child idle, parked or ready, as its work, its gate and its tag say. */
  void place(FluidNode child, long nowNanos) {
    if (!child.canSend()) {
      remove(child);
      return;
    }
    long opensNanos = Math.max(child.gateOpensNanos(), child.isSaturated ? child.startTag : 0);
    if (opensNanos > nowNanos) {
      remove(child);
      child.state = Node.PARKED;
      timers.park(child.id, opensNanos);
      return;
    }
    if (child.state == Node.PARKED) {
      timers.cancel(child.id);
    }
    child.state = Node.READY;
    long deadline = child.startTag + child.frameTicks;
    if (child.isSaturated) {
      saturated.put(child.id, deadline);
    } else {
      unsaturated.put(child.id, child.startTag, deadline, child.clock());
    }
  }

  void remove(FluidNode child) {
    if (child.state == Node.PARKED) {
      timers.cancel(child.id);
    } else if (child.state == Node.READY && child.isSaturated) {
      saturated.remove(child.id);
    } else if (child.state == Node.READY) {
      unsaturated.remove(child.id);
    }
    child.state = Node.IDLE;
  }

  /** Of those that have started, the first to finish at this level; NONE to be asked again. */
  int first(long virtualTime, double level, long nowNanos) {
    if (!unsaturated.admit(virtualTime) || !hasStarted()) {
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
