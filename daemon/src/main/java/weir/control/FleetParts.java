package weir.control;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.control.Explanation.Step;
import weir.observe.Member;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.shape.Plan;

/** Puts this node's part beside each cap of an explanation. */
final class FleetParts {
  private FleetParts() {}

  /**
   * The link is the node's own, and a host that has not been seen here has no part yet.
   *
   * @param parts the plan that the shapers enforce
   * @param now the path's first step
   */
  static List<Step> addTo(List<Step> path, Plan parts, @Nullable Member now) {
    return path.stream()
        .map(
            step ->
                new Step(
                    step.kind(),
                    step.name(),
                    step.weight(),
                    step.down().withPart(partBps(step, DOWN, parts, now)),
                    step.up().withPart(partBps(step, UP, parts, now))))
        .toList();
  }

  private static @Nullable Long partBps(
      Step step, Direction direction, Plan parts, @Nullable Member now) {
    if (step.kind().equals("host")) {
      return now == null || now.host() == null ? null : now.usage(direction).maxBps();
    }
    int node = step.kind().equals("link") ? Outline.NO_NODE : parts.outline().node(step.name());
    return node == Outline.NO_NODE ? null : Long.valueOf(parts.tree(direction).capBps(node));
  }
}
