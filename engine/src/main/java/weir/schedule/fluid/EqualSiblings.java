package weir.schedule.fluid;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.policy.Tree;

/**
 * Counts the capped sibling sessions that have the same spec. Many of them go under a hidden group,
 * a {@link Tier}: they reach their cap at the same water level, so they can do it in one move. With
 * a burst they have two tiers, one for each cap. The packet loop never reads this.
 */
public final class EqualSiblings {
  /** Fewer than this are as quickly moved one by one, which is more exact. */
  static final int LEAST_MEMBERS = 8;

  private final Map<Tree.Spec, Equals> sets = new HashMap<>();
  private List<Equals> touched = new ArrayList<>();

  /** The sessions with one spec. */
  static final class Equals {
    final Tree.Spec spec;
    int members;

    /** Empty until there are enough members, and then kept until there are none. */
    List<FluidNode> tiers = List.of();

    /** How many members may still be outside the tiers, because they were busy before. */
    int stragglers;

    /** How many fewer children the group was last known to have than members. */
    int seatsSaved;

    private boolean isTouched;

    private Equals(Tree.Spec spec) {
      this.spec = spec;
    }

    int tiersWanted() {
      int count = spec.burstBps() > 0 ? 2 : 1;
      return members >= (tiers.isEmpty() ? LEAST_MEMBERS : 1) ? count : 0;
    }
  }

  public EqualSiblings(Tree tree) {
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      count(tree, id, 1);
    }
  }

  /** How many node numbers to set aside for the tiers of a new tree, and for those of its edits. */
  public int tierNumbers() {
    int wanted = touched.stream().mapToInt(Equals::tiersWanted).sum();
    return wanted + wanted / 4 + 64;
  }

  /** Counts a node in, or with a sign of -1 out. Returns whether it has a tier to be in. */
  boolean count(Tree tree, int id, int sign) {
    if (!tree.isSession(id) || !tree.isCapped(id)) {
      return false;
    }
    Equals set = sets.computeIfAbsent(tree.spec(id), Equals::new);
    set.members += sign;
    if (!set.isTouched) {
      set.isTouched = true;
      touched.add(set);
    }
    return !set.tiers.isEmpty();
  }

  /** The sets that were counted since the last call. */
  List<Equals> takeTouched() {
    List<Equals> taken = touched;
    touched = new ArrayList<>();
    for (Equals set : taken) {
      set.isTouched = false;
      if (set.members == 0) {
        sets.remove(set.spec);
      }
    }
    return taken;
  }
}
