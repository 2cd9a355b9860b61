package weir.cli;

import java.time.Duration;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import weir.config.Validation;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Outline;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.schedule.DelayBounds;
import weir.simulate.reference.WaterFilling;

/** What each node of a policy gets under its scheduler, on ports of one MTU. */
final class Guarantees {
  static final int USUAL_MTU_BYTES = 1_500;

  private final Outline outline;
  private final int mtuBytes;
  private final Map<Direction, DirectionGuarantees> sides = new EnumMap<>(Direction.class);

  private static final class DirectionGuarantees {
    final Tree tree;
    final DelayBounds bounds;
    final double @Nullable [] allBusyBps;

    DirectionGuarantees(Outline outline, Tree tree, Direction direction) {
      this.tree = tree;
      bounds = new DelayBounds(outline.policy().discipline(), tree);
      allBusyBps = withEveryoneBusy(outline, tree, direction);
    }
  }

  Guarantees(Validation.Checked checked, int mtuBytes) {
    outline = checked.outline();
    this.mtuBytes = mtuBytes;
    int frameLengthBytes = mtuBytes + Tree.USUAL_FRAME_BYTES - USUAL_MTU_BYTES;
    int costBytes = outline.policy().link().overhead().costBytes(frameLengthBytes);
    for (Direction direction : Direction.values()) {
      Tree usual = direction == Direction.DOWN ? checked.down() : checked.up();
      sides.put(
          direction, new DirectionGuarantees(outline, usual.withFrameBytes(costBytes), direction));
    }
  }

  Outline outline() {
    return outline;
  }

  int mtuBytes() {
    return mtuBytes;
  }

  Tree tree(Direction direction) {
    return side(direction).tree;
  }

  /** The floor: what the node gets whatever the others do. Zero if the scheduler promises none. */
  long guaranteedBps(int node, Direction direction) {
    return outline.policy().discipline() == Discipline.FIFO
        ? 0
        : side(direction).bounds.rateBps(node);
  }

  /** What the node gets when every session and host sends all that it can. */
  OptionalLong allBusyBps(int node, Direction direction) {
    double[] ratesBps = side(direction).allBusyBps;
    return ratesBps == null ? OptionalLong.empty() : OptionalLong.of(Math.round(ratesBps[node]));
  }

  Optional<Duration> worstDelay(int node, Direction direction) {
    return side(direction).bounds.worstCase(node);
  }

  private DirectionGuarantees side(Direction direction) {
    return Objects.requireNonNull(sides.get(direction));
  }

  /** Null where the division follows the traffic's timing, and not the rates alone. */
  private static double @Nullable [] withEveryoneBusy(
      Outline outline, Tree tree, Direction direction) {
    Discipline discipline = outline.policy().discipline();
    if (discipline == Discipline.FIFO
        || (discipline == Discipline.QOS_FQ && tree.promisedNodes().findAny().isPresent())) {
      return null;
    }
    double[] demandsBps = new double[tree.size()];
    Arrays.setAll(
        demandsBps,
        node -> {
          Treatment.Police police = tree.treatment(node).police();
          return police == null ? WaterFilling.GREEDY : (double) police.rate().bps(direction);
        });
    outline.hostPlaces().forEach(places -> demandsBps[places.overflowNode()] = 0);
    return discipline == Discipline.A_PEQ
        ? WaterFilling.equalizing(tree, demandsBps)
        : WaterFilling.proportional(tree, demandsBps);
  }
}
