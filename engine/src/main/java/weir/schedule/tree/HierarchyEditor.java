package weir.schedule.tree;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import weir.policy.Tree;
import weir.schedule.order.Steps;
import weir.schedule.order.Timers;

/** Gives the nodes of a {@link HierarchicalScheduler} their places and rates, and changes them. */
final class HierarchyEditor<N extends ChildNode, L extends Level> {
  private final HierarchicalScheduler<N, L> scheduler;
  private final N[] nodes;
  private final L[] levels;
  private final Supplier<N> maker;
  private final Timers timers;

  HierarchyEditor(HierarchicalScheduler<N, L> scheduler, Supplier<N> maker, Timers timers) {
    this.scheduler = scheduler;
    this.maker = maker;
    this.timers = timers;
    nodes = scheduler.nodes;
    levels = scheduler.levels;
  }

  void addGroups(Tree tree) {
    for (int id : CappedScheduler.groupsFromTheTop(tree)) {
      addGroup(id, maker.get(), scheduler.newLevel(room(tree, id)), 0);
    }
  }

  /** Runs off the loop. */
  void plan(Tree before, Tree next, Steps steps) {
    reserve(before, next, steps);
    steps.add(
        nowNanos -> {
          scheduler.version++;
          scheduler.tuneLevel(levels[Tree.ROOT], Tree.ROOT);
        });
    for (int id : next.changedNodes()) {
      if (!next.has(id)) {
        steps.add(nowNanos -> remove(id, nowNanos));
      } else if (before.has(id) && id != Tree.ROOT) {
        steps.add(nowNanos -> change(id, nowNanos));
      } else if (!before.has(id) && !next.isSession(id)) {
        N group = maker.get();
        L level = scheduler.newLevel(room(next, id));
        steps.add(nowNanos -> addGroup(id, group, level, nowNanos));
      }
    }
  }

  /** Gives a node that is in no queue its place and its rates. */
  void open(N node, L oldLevel, long nowNanos) {
    node.parent = scheduler.tree.parent(node.id);
    node.isSession = scheduler.tree.isSession(node.id);
    node.capClock = scheduler.capClockOf(node.id);
    if (node.capClock != null) {
      timers.setFrameNanos(
          node.id, ByteClock.spanNanos(scheduler.frameBytes, node.capClock.peakBps()));
    }
    takeRates(node, oldLevel, nowNanos);
  }

  /** Takes the node out of line and puts it back, with its lead and its backlog. */
  void change(int id, long nowNanos) {
    N node = nodes[id];
    if (node == null) {
      return;
    }
    byte state = node.state;
    boolean isCompeting = state == SchedulerNode.READY || node.isResuming;
    double leadFrames = node.leadFrames(scheduler.clockOf(node), isCompeting);
    N oldParent = nodes[node.parent];
    scheduler.unqueue(node);
    open(node, levels[oldParent.id], nowNanos);
    node.inheritLead(leadFrames, isCompeting, scheduler.clockOf(node));
    boolean hasWork = state != SchedulerNode.IDLE && node.work > 0;
    if (hasWork) {
      node.state = SchedulerNode.PARKED; // It has not been idle.
      scheduler.joinOrPark(node, nowNanos);
    }
    // Only now: a level that emptied for that moment would forgive its parked children's leads.
    if (state == SchedulerNode.READY && oldParent.work == 0) {
      scheduler.onEmptied(levels[oldParent.id]);
    }
    if (hasWork) {
      scheduler.propagate(nodes[node.parent], nowNanos);
    }
    scheduler.propagate(oldParent, nowNanos);
  }

  /** Picks up the share that others' changes have left it, keeping its lead or lag in bytes. */
  void retune(N node, boolean isCompeting, long nowNanos) {
    long oldFrameTicks = node.frameTicks;
    double leadFrames = node.leadFrames(scheduler.clockOf(node), isCompeting);
    takeRates(node, levels[node.parent], nowNanos);
    if (node.frameTicks != oldFrameTicks) {
      node.inheritLead(leadFrames, node.isResuming, scheduler.clockOf(node));
    }
  }

  private void reserve(Tree before, Tree next, Steps steps) {
    timers.reserve(Math.min(next.size(), NodePool.MOST_RESERVED), steps);
    // By group: the children that may still be there when others have already come.
    Map<Integer, Integer> leaving = new HashMap<>();
    for (int id : next.changedNodes()) {
      boolean isLeaving = before.has(id) && (!next.has(id) || next.parent(id) != before.parent(id));
      leaving.merge(before.parent(id), isLeaving ? 1 : 0, Integer::sum);
      leaving.putIfAbsent(next.parent(id), 0);
    }
    leaving.forEach(
        (group, count) -> {
          if (group >= Tree.ROOT && before.has(group)) {
            levels[group].reserve(room(next, group) + count, steps);
          }
        });
  }

  private void addGroup(int id, N group, L level, long nowNanos) {
    group.id = id;
    nodes[id] = group;
    levels[id] = level;
    if (id == Tree.ROOT) {
      scheduler.tuneLevel(level, id);
    } else {
      scheduler.groups.add(group);
      scheduler.open(group, nowNanos);
    }
  }

  private void remove(int id, long nowNanos) {
    N node = nodes[id];
    if (node != null) {
      scheduler.forgetWork(node, nowNanos);
      levels[id] = null;
      scheduler.discard(node, node.isSession);
    }
  }

  private void takeRates(N node, L oldLevel, long nowNanos) {
    node.version = scheduler.version;
    scheduler.renewAllowance(node);
    scheduler.tune(node, oldLevel, nowNanos);
    if (!node.isSession) {
      scheduler.tuneLevel(levels[node.id], node.id);
    }
  }

  private static int room(Tree tree, int group) {
    return NodePool.room(tree, tree.sumsOf(group).children());
  }
}
