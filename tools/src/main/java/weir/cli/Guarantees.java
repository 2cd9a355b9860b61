package weir.cli;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Tree;
import weir.schedule.DelayBounds;

/** What a policy promises each of its nodes under its scheduler, at the usual MTU. */
final class Guarantees {
  private record DirectionGuarantees(Tree tree, DelayBounds bounds) {}

  private final Outline outline;
  private final Map<Direction, DirectionGuarantees> sides = new EnumMap<>(Direction.class);

  Guarantees(Policy policy) {
    outline = new Outline(policy);
    for (Direction direction : Direction.values()) {
      Tree tree = outline.tree(direction, Tree.USUAL_FRAME_BYTES);
      sides.put(
          direction, new DirectionGuarantees(tree, new DelayBounds(policy.discipline(), tree)));
    }
  }

  Outline outline() {
    return outline;
  }

  Tree tree(Direction direction) {
    return side(direction).tree();
  }

  /** The rate that the node gets whatever the others do. Zero if the scheduler promises none. */
  long guaranteedBps(int node, Direction direction) {
    return outline.policy().discipline() == Discipline.FIFO
        ? 0
        : side(direction).bounds().rateBps(node);
  }

  Optional<Duration> worstDelay(int node, Direction direction) {
    return side(direction).bounds().worstCase(node);
  }

  private DirectionGuarantees side(Direction direction) {
    return Objects.requireNonNull(sides.get(direction));
  }
}
