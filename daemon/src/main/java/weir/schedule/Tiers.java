package weir.schedule;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.policy.Tree;

/**
 * A tree with one more level: many capped sibling sessions with the same rates go under a hidden
 * group, a tier. They reach their cap at the same water level, so they can do it in one move.
 *
 * <p>The tree's nodes keep their numbers, and the tiers follow.
 */
final class Tiers {
  /** Fewer than this are as quickly moved one by one, which is more exact. */
  private static final int LEAST_MEMBERS = 8;

  private final Tree tree;
  private final int[] parents;
  private final List<Integer> firstMembers = new ArrayList<>();

  private record Plan(int parent, long shareBps, long capBps) {}

  private static final class Members {
    int count;
    int tier = Scheduler.NONE;
  }

  Tiers(Tree tree) {
    this.tree = tree;
    parents = new int[tree.size()];
    var equals = new Members[tree.size()];
    Map<Plan, Members> membersByPlan = new HashMap<>();
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      if (tree.isSession(id) && tree.capBps(id) < tree.linkBps()) {
        var plan = new Plan(tree.parent(id), tree.shareBps(id), tree.capBps(id));
        equals[id] = membersByPlan.computeIfAbsent(plan, unused -> new Members());
        equals[id].count++;
      }
    }
    for (int id = 0; id < tree.size(); id++) {
      Members members = equals[id];
      boolean isTiered = members != null && members.count >= LEAST_MEMBERS;
      parents[id] = isTiered ? tierOf(members, id) : tree.parent(id);
    }
  }

  /** The number of nodes, tiers included. */
  int size() {
    return tree.size() + firstMembers.size();
  }

  boolean isTier(int id) {
    return id >= tree.size();
  }

  int parent(int id) {
    return isTier(id) ? tree.parent(firstMember(id)) : parents[id];
  }

  int firstMember(int tier) {
    return firstMembers.get(tier - tree.size());
  }

  private int tierOf(Members members, int member) {
    if (members.tier == Scheduler.NONE) {
      members.tier = size();
      firstMembers.add(member);
    }
    return members.tier;
  }
}
