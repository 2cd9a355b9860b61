package weir.config.tc.convert;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.policy.Direction;
import weir.policy.Selector;
import weir.policy.Treatment;

/** A session or group of the joined tree, with the class that it stands for in each direction. */
final class MergedNode {
  final Map<Direction, ClassRates> limits = new EnumMap<>(Direction.class);
  final List<Selector> selectors = new ArrayList<>();
  final Set<MergedNode> children = new LinkedHashSet<>();

  /** Empty until a class gives the node its name. */
  String name = "";

  /** The place of a session's match rules among those of the others. */
  int ruleRank = Integer.MAX_VALUE;

  Treatment treatment = Treatment.DEFAULT;
  boolean isFairToHosts;

  private @Nullable MergedNode parent;

  MergedNode parent() {
    return Objects.requireNonNull(parent);
  }

  boolean isRoot() {
    return parent == null;
  }

  MergedNode adopt(MergedNode child) {
    if (child.parent != null) {
      child.parent.children.remove(child);
    }
    child.parent = this;
    children.add(child);
    return child;
  }

  /** HTB deals spare capacity to the leaves by quantum, so a group claims what its leaves do. */
  long quantumBytes() {
    return limits.values().stream()
        .filter(ClassRates::isLeaf)
        .mapToLong(ClassRates::quantumBytes)
        .limit(children.isEmpty() || limits.containsKey(Direction.DOWN) ? 1 : 0)
        .findFirst()
        .orElseGet(
            () ->
                Math.max(
                    ClassRates.LEAST_QUANTUM_BYTES,
                    children.stream().mapToLong(MergedNode::quantumBytes).sum()));
  }
}
