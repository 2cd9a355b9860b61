package weir.schedule.fluid;

import weir.schedule.Scheduler;
import weir.schedule.order.Lookahead;
import weir.schedule.order.NearlySortedQueue;
import weir.schedule.order.Steps;
import weir.schedule.order.Timers;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.SchedulerNode;

/**
 * The ready members of a tier. Their rates are equal, so the first to start is the first to finish,
 * and one line does for both.
 *
 * <p>The fluid already paces a tier at its members' caps. So a member whose cap is closed stays in
 * line behind the others, and is parked only if the cap is still closed at its turn. A frame then
 * costs one move in that line, whether or not the cap binds.
 */
final class EqualReadySet implements ReadySet {
  private final FluidNode[] nodes;
  private final Timers timers;
  private final Lookahead lookahead;
  private final NearlySortedQueue byStart;

  EqualReadySet(FluidTree tree, int memberCount) {
    nodes = tree.nodes;
    timers = tree.timers;
    lookahead = tree.lookahead;
    byStart = new NearlySortedQueue(memberCount, tree.readyPositions);
  }

  @Override
  public void reserve(int children, Steps steps) {
    byStart.reserve(children, steps);
  }

  @Override
  public boolean isEmpty() {
    return byStart.isEmpty();
  }

  @Override
  public void place(FluidNode member, long nowNanos) {
    boolean isAlone = byStart.size() == (member.state == SchedulerNode.READY ? 1 : 0);
    if (!member.canSend()) {
      remove(member);
    } else if (isAlone && member.capOpensNanos() > nowNanos) {
      park(member);
    } else {
      member.become(SchedulerNode.READY, timers);
      byStart.put(member.id, member.startTag);
    }
  }

  @Override
  public void remove(FluidNode member) {
    byStart.remove(member.id);
    member.become(SchedulerNode.IDLE, timers);
  }

  @Override
  public int first(long virtualTime, double level, long nowNanos) {
    for (int moves = 0; moves < CappedScheduler.MOVES_PER_CALL && !isEmpty(); moves++) {
      FluidNode member = nodes[byStart.top()];
      if (member.capOpensNanos() <= nowNanos) {
        byStart.foresee(lookahead);
        return member.id;
      }
      park(member);
    }
    return Scheduler.NONE;
  }

  @Override
  public boolean waitsOnVirtualTime(long virtualTime) {
    return false;
  }

  private void park(FluidNode member) {
    remove(member);
    member.park(timers, member.capOpensNanos());
  }
}
