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
  private boolean hasRun;

  /** A copy, which may be read while the policy changes. */
  private boolean hasOutdatedParts;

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
    if (!hasRun) {
      plan.setNodesAtOnce(allocator.nodes(), changer);
      hasRun = true;
    }
    plan.setNodes(allocator.nodes());
    plan.hurry(Direction.DOWN, down.activeNodes());
    plan.hurry(Direction.UP, up.activeNodes());
    enforce();
  }

  boolean hasWorkBetweenRounds() {
    return down.hasUnplacedHosts() || up.hasUnplacedHosts() || hasOutdatedParts;
  }

  void betweenRounds(long nowNanos) {
    down.findNewHosts(nowNanos);
    up.findNewHosts(nowNanos);
    enforce();
  }

  private void enforce() {
    plan.enforce(changer);
    hasOutdatedParts = plan.hasOutdatedParts();
  }

  private CapMeter meter(SharedCap cap) {
    return cap.key.direction() == Direction.DOWN ? down : up;
  }
}
