package weir.schedule.fluid;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.policy.Tree;
import weir.schedule.Scheduler;

/**
 * A tree with one more level: many capped sibling sessions with the same rates go under a hidden
 * group, a tier. They reach their cap at the same water level, so they can do it in one move.
 *
 * <p>The tree's nodes keep their numbers, and the tiers follow.
 */
public final class EqualSiblings {
  /** Fewer than this are as quickly moved one by one, which is more exact. */
  private static final int LEAST_MEMBERS = 8;

  private final Tree tree;
  private final int[] parents;
  private final List<Integer> firstMembers = new ArrayList<>();

  private record SiblingRates(int parent, long shareBps, long capBps) {}

  private static final class SiblingSet {
    int count;
    int tier = Scheduler.NONE;
  }

  EqualSiblings(Tree tree) {
    this.tree = tree;
    parents = new int[tree.size()];
    var equals = new SiblingSet[tree.size()];
    Map<SiblingRates, SiblingSet> membersByPlan = new HashMap<>();
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      if (tree.isSession(id) && tree.capBps(id) < tree.linkBps()) {
        var plan = new SiblingRates(tree.parent(id), tree.shareBps(id), tree.capBps(id));
        equals[id] = membersByPlan.computeIfAbsent(plan, unused -> new SiblingSet());
        equals[id].count++;
      }
    }
    for (int id = 0; id < tree.size(); id++) {
      SiblingSet members = equals[id];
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

  public int parent(int id) {
    return isTier(id) ? tree.parent(firstMember(id)) : parents[id];
  }

  public int firstMember(int tier) {
    return firstMembers.get(tier - tree.size());
  }

  private int tierOf(SiblingSet members, int member) {
    if (members.tier == Scheduler.NONE) {
      members.tier = size();
      firstMembers.add(member);
    }
    return members.tier;
  }
}
