package weir.config.libreqos;

import static weir.policy.ShareChange.lower;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Rates;

/**
 * Fits a network of any depth into Weir's levels of groups. Nodes whose cap cannot bind give way
 * first, so every cap still holds unless one path has more caps that bind than there are levels.
 */
final class DepthLimit {
  /**
   * Where the members of a node go.
   *
   * @param cap of the nodes that had no level left, which each member must keep by itself
   */
  record Home(@Nullable String group, int depth, Rates cap) {
    static final Home LINK = new Home(null, 0, Rates.UNLIMITED);
  }

  private final Map<String, Home> homes = new HashMap<>();
  private final List<Group> kept = new ArrayList<>();

  /** Takes the nodes with each after its parent. */
  DepthLimit(List<Group> nodes, Problems problems) {
    Map<String, Rates> caps = new HashMap<>();
    for (Group node : nodes) {
      caps.put(node.name(), lower(node.share().max(), capAbove(node, caps)));
    }
    Map<String, Integer> capsBelow = new HashMap<>();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      Group node = nodes.get(i);
      int count = capsBelow.getOrDefault(node.name(), 0) + (binds(node, caps) ? 1 : 0);
      capsBelow.merge(node.parent(), count, Math::max);
    }
    for (Group node : nodes) {
      boolean binds = binds(node, caps);
      Home above = home(node.parent());
      int reserved = binds ? 0 : capsBelow.getOrDefault(node.name(), 0);
      if (above.depth() + reserved < Limits.MAX_GROUP_DEPTH) {
        kept.add(new Group(node.name(), above.group(), node.share(), node.origin()));
        homes.put(node.name(), new Home(node.name(), above.depth() + 1, Rates.UNLIMITED));
      } else {
        Rates cap = binds ? lower(above.cap(), node.share().max()) : above.cap();
        homes.put(node.name(), new Home(above.group(), above.depth(), cap));
        warn(node, binds, problems);
      }
    }
  }

  List<Group> groups() {
    return kept;
  }

  Home home(@Nullable String node) {
    return homes.getOrDefault(node, Home.LINK);
  }

  private static Rates capAbove(Group node, Map<String, Rates> caps) {
    return caps.getOrDefault(node.parent(), Rates.UNLIMITED);
  }

  private static boolean binds(Group node, Map<String, Rates> caps) {
    return !capAbove(node, caps).equals(caps.get(node.name()));
  }

  private static void warn(Group node, boolean binds, Problems problems) {
    problems.warn(
        binds ? "nodes whose caps are too deep" : "nodes that are too deep",
        node.origin(),
        () ->
            "groups nest %d deep at most, so the members of %s move up; %s"
                .formatted(
                    Limits.MAX_GROUP_DEPTH,
                    quote(node.name()),
                    binds
                        ? "its cap now holds for each circuit, and not for their sum"
                        : "its cap was no lower than one above it, which still holds"));
  }
}
