package weir.fleet.share;

import java.util.function.Function;
import weir.policy.Direction;
import weir.shape.Plan;
import weir.shape.Shaper;

/** Runs the allocator's rounds on a node's two shapers. No change of policy may be under way. */
final class CapEnforcer {
  private final CapAllocator allocator;
  private final NodePlan plan;
  private final Function<Plan, Runnable> changer;
  private final CapMeter down;
  private final CapMeter up;

  /** The changer prepares a plan for both shapers, and its result puts that in force. */
  CapEnforcer(
      CapAllocator allocator,
      NodePlan plan,
      Function<Direction, Shaper> shapers,
      Function<Plan, Runnable> changer,
      long nowNanos) {
    this.allocator = allocator;
    this.plan = plan;
    this.changer = changer;
    down = new CapMeter(Direction.DOWN, shapers.apply(Direction.DOWN), allocator, plan, nowNanos);
    up = new CapMeter(Direction.UP, shapers.apply(Direction.UP), allocator, plan, nowNanos);
    allocator.onOpened(cap -> meter(cap).onOpened(cap));
  }

  /** Once it has returned, the round's reports may be sent. */
  void round(long nowNanos) {
    down.measure(nowNanos);
    up.measure(nowNanos);
    int nodes = allocator.nodes();
    allocator.settle(nowNanos, cap -> meter(cap).onChanged(cap));
    if (allocator.nodes() != nodes) {
      allocator.caps().forEach(cap -> meter(cap).onChanged(cap));
    }
    plan.enforce(allocator.nodes(), changer);
  }

  boolean hasHostCaps() {
    return down.hasHostCaps() || up.hasHostCaps();
  }

  void betweenRounds(long nowNanos) {
    down.findNewHosts(nowNanos);
    up.findNewHosts(nowNanos);
    plan.enforce(allocator.nodes(), changer);
  }

  private CapMeter meter(SharedCap cap) {
    return cap.key.direction() == Direction.DOWN ? down : up;
  }
}
