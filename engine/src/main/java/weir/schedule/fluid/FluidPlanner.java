package weir.schedule.fluid;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import weir.policy.Tree;
import weir.schedule.fluid.EqualSiblings.Equals;
import weir.schedule.order.Steps;
import weir.schedule.tree.CappedScheduler;
import weir.schedule.tree.NodePool;

/**
 * Works out, off the packet loop, which servers a {@link FluidTree} needs for a tree and how large,
 * and the steps that lead there.
 */
public final class FluidPlanner {
  private final FluidTree fluid;
  private final EqualSiblings equals;
  private final Consumer<FluidNode> takeBack;
  private final Deque<Integer> freeTierIds = new ArrayDeque<>();

  /** By group: how many fewer children its server has than the group, thanks to tiers. */
  private final Map<Integer, Integer> seatsSaved = new HashMap<>();

  /**
   * Gives a new fluid its groups and tiers.
   *
   * @param takeBack is given the node of each session that is removed
   */
  public FluidPlanner(FluidTree fluid, EqualSiblings equals, Consumer<FluidNode> takeBack) {
    this.fluid = fluid;
    this.equals = equals;
    this.takeBack = takeBack;
    Tree tree = fluid.tree;
    IntStream.range(CappedScheduler.capacity(tree), fluid.nodes.length).forEach(freeTierIds::add);
    var steps = new Steps();
    List<Equals> sets = equals.takeTouched();
    sets.forEach(set -> countSeats(set, 0));
    for (int group : CappedScheduler.groupsFromTheTop(tree)) {
      if (group == Tree.ROOT) {
        fluid.link.reserve(room(tree, group, 0), steps);
      } else {
        addGroup(tree, group, steps);
      }
    }
    sets.forEach(set -> planTiers(tree, set, steps));
    steps.run(0);
  }

  /** Returns false if the tiers have run out of numbers. */
  public boolean plan(Tree before, Tree next, Steps steps) {
    int[] changed = next.changedNodes();
    // By group: the children that may still be there when others have already come.
    Map<Integer, Integer> leaving = new HashMap<>();
    for (int id : changed) {
      boolean wasInTier = equals.count(before, id, -1);
      equals.count(next, id, 1);
      if (id != Tree.ROOT) {
        leaving.merge(before.parent(id), before.has(id) && !wasInTier ? 1 : 0, Integer::sum);
        leaving.putIfAbsent(next.parent(id), 0);
      }
    }
    List<Equals> sets = equals.takeTouched();
    if (sets.stream().filter(set -> set.tiers.isEmpty()).mapToInt(Equals::tiersWanted).sum()
        > freeTierIds.size()) {
      return false;
    }
    for (Equals set : sets) {
      int emptiedSeats = set.members == 0 ? set.tiers.size() + set.stragglers : 0;
      leaving.merge(set.spec.parent(), emptiedSeats, Integer::sum);
      countSeats(set, EqualSiblings.LEAST_MEMBERS - 1);
    }
    fluid.timers.reserve(Math.min(next.size(), NodePool.MOST_RESERVED), steps);
    leaving.forEach(
        (group, count) -> {
          if (before.has(group)) {
            fluid.serverOf(group).reserve(room(next, group, count), steps);
          }
        });
    steps.add(nowNanos -> fluid.follow(next));
    planMoves(before, next, sets, steps);
    return true;
  }

  /** A parent comes before its children, and goes after them. */
  private void planMoves(Tree before, Tree next, List<Equals> sets, Steps steps) {
    int[] changed = IntStream.of(next.changedNodes()).filter(id -> id != Tree.ROOT).toArray();
    for (int id : changed) {
      if (next.has(id) && !next.isSession(id) && before.has(id)) {
        steps.add(nowNanos -> fluid.change(id, nowNanos));
      } else if (next.has(id) && !next.isSession(id)) {
        addGroup(next, id, steps);
      }
    }
    sets.forEach(set -> planTiers(next, set, steps));
    for (int id : changed) {
      if (before.isSession(id)) {
        steps.add(
            next.has(id) ? nowNanos -> fluid.change(id, nowNanos) : now -> removeSession(id, now));
      }
    }
    for (Equals set : sets) {
      if (set.members == 0 && !set.tiers.isEmpty()) {
        set.tiers.forEach(tier -> freeTierIds.add(tier.id));
        steps.add(nowNanos -> fluid.removeTiers(set.spec, nowNanos));
      }
    }
    for (int id : changed) {
      if (!next.has(id) && !before.isSession(id)) {
        seatsSaved.remove(id);
        steps.add(nowNanos -> fluid.removeInner(fluid.nodes[id], nowNanos));
      }
    }
  }

  private void removeSession(int id, long nowNanos) {
    FluidNode node = fluid.nodes[id];
    if (node != null) {
      fluid.remove(node, nowNanos);
      takeBack.accept(node);
    }
  }

  private void addGroup(Tree tree, int id, Steps steps) {
    var group = new FluidNode(id, new GpsServer(fluid, room(tree, id, 0), null));
    steps.add(nowNanos -> fluid.addGroup(group, nowNanos));
  }

  private void planTiers(Tree tree, Equals set, Steps steps) {
    int room = NodePool.room(tree, set.members);
    if (set.tiers.isEmpty() && set.tiersWanted() > 0) {
      List<FluidNode> tiers = new ArrayList<>();
      for (int i = 0; i < set.tiersWanted(); i++) {
        long capBps = i == 0 ? set.spec.capBps() : set.spec.burstBps();
        var tier = new Tier(set.spec, capBps, new EqualReadySet(fluid, room));
        tiers.add(new FluidNode(freeTierIds.remove(), new GpsServer(fluid, room, tier)));
      }
      set.tiers = tiers;
      steps.add(nowNanos -> fluid.addTiers(set.spec, tiers));
    } else {
      set.tiers.forEach(tier -> Objects.requireNonNull(tier.children).reserve(room, steps));
    }
  }

  private void countSeats(Equals set, int stragglersIfNew) {
    int tiers = set.tiersWanted();
    if (set.tiers.isEmpty() && tiers > 0) {
      set.stragglers = stragglersIfNew;
    }
    int saved = tiers == 0 ? 0 : set.members - set.stragglers - tiers;
    if (saved != set.seatsSaved) {
      seatsSaved.merge(set.spec.parent(), saved - set.seatsSaved, Integer::sum);
      set.seatsSaved = saved;
    }
  }

  private int room(Tree tree, int group, int leaving) {
    int seats = tree.sumsOf(group).children() - seatsSaved.getOrDefault(group, 0);
    return NodePool.room(tree, seats + leaving);
  }
}
