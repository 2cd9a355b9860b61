package weir.schedule.tree;

import java.util.function.Supplier;
import weir.policy.Tree;
import weir.schedule.order.HeapTimers;
import weir.schedule.order.Steps;
import weir.schedule.order.Timers;

/**
 * Runs a discipline in every group of a tree. The discipline orders a group's ready children; this
 * class decides who is ready.
 *
 * <p>A node is ready when its cap is open and it has work: frames for a session, a ready child for
 * a group. So a group whose members are all at their caps takes no turn. A change travels up only
 * as far as it matters, and a choice travels down from the link.
 */
public abstract class HierarchicalScheduler<N extends ChildNode, L extends Level>
    extends CappedScheduler<N> {
  /** By the number of a group, the link included. */
  protected final L[] levels;

  /** Where each node is in the timers' heap, and in a discipline's while it is not parked. */
  protected final int[] positions;

  private final HierarchyEditor<N, L> editor;
  private final Timers timers;

  /** Counts the changes of the tree. */
  int version;

  /** The session that has been named and has not sent yet. Its head may be in the caller's hand. */
  private int named = NONE;

  /** With exact timers. The discipline's constructor must end with {@link #addGroups}. */
  protected HierarchicalScheduler(
      Tree tree, N[] nodes, Supplier<N> maker, L[] levels, Caps.Allowance allowance) {
    this(
        tree,
        nodes,
        maker,
        levels,
        new HeapTimers(NodePool.room(tree, tree.size()), new int[nodes.length]),
        allowance);
  }

  protected HierarchicalScheduler(
      Tree tree,
      N[] nodes,
      Supplier<N> maker,
      L[] levels,
      Timers timers,
      Caps.Allowance allowance) {
    super(tree, nodes, maker, allowance);
    this.levels = levels;
    this.timers = timers;
    positions = timers instanceof HeapTimers heap ? heap.positions() : new int[0];
    editor = new HierarchyEditor<>(this, maker, timers);
  }

  /** A level with room for so many ready children. It may be made off the loop. */
  protected abstract L newLevel(int children);

  /**
   * Reads the child's rates from the tree. It is in no queue, or has just sent. Its tag is then set
   * for it.
   *
   * @param oldLevel where it was until now
   */
  protected abstract void tune(N child, L oldLevel, long nowNanos);

  /** Reads what a group's level needs from the tree. */
  protected void tuneLevel(L level, int group) {}

  /** The child becomes ready. Its state still says whether it was idle or parked. */
  protected abstract void join(N child, long nowNanos);

  /** The child is no longer ready. */
  protected abstract void leave(N child);

  /** One of the level's ready children, or {@link #NONE} if finding it takes another call. */
  protected abstract int choose(L level, long nowNanos);

  /** The child sends a frame. Either {@link #requeue} or {@link #leave} follows. */
  protected abstract void charge(N child, int costBytes, long nowNanos);

  /** The child has sent and is still ready. */
  protected abstract void requeue(N child);

  /** What a ready child would send next may have changed. Returns whether its parent may care. */
  protected boolean onHeadChanged(N child) {
    return false;
  }

  /** An idle child has work, whether or not its cap is open. */
  protected void onBusy(N child, long nowNanos) {}

  /** The level's last ready child has left. */
  protected void onEmptied(L level) {
    level.forgiveLeads();
  }

  /** How much time the child's cap must be able to make up for it to get its guaranteed rate. */
  protected long owedNanos(N child, CapClock capClock, long nowNanos) {
    return 0;
  }

  protected final void addGroups() {
    editor.addGroups(tree);
  }

  @Override
  protected final void open(N node, long nowNanos) {
    editor.open(node, levels[tree.parent(node.id)], nowNanos);
  }

  @Override
  protected long clockOf(N child) {
    return levels[child.parent].ticks;
  }

  @Override
  protected final boolean isCompeting(N child) {
    return child.state == SchedulerNode.READY;
  }

  @Override
  protected final void prepareHandover(long nowNanos) {
    levels[Tree.ROOT].finishSending();
    for (int i = 0; i < groups.size(); i++) {
      levels[groups.get(i).id].finishSending();
    }
  }

  @Override
  public final void onArrival(int session, int costBytes, long linkNanos) {
    onBacklog(session, costBytes, linkNanos);
  }

  @Override
  public final void onBacklog(int session, long backlogBytes, long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    N node = borrow(session, nowNanos);
    node.work += backlogBytes;
    if (node.state == SchedulerNode.IDLE) {
      propagate(node, nowNanos);
    } else if (node.state == SchedulerNode.READY && onHeadChanged(node)) {
      propagate(nodes[node.parent], nowNanos);
    }
  }

  @Override
  public final void onDrop(int session, int costBytes, long linkNanos) {
    N node = nodes[session];
    assert costBytes <= node.work : "a session dropped more than it had queued";
    node.work -= costBytes;
    named = session == named && node.work == 0 ? NONE : named;
    if (session != named) {
      propagate(node, elapsedNanos(linkNanos));
    }
  }

  @Override
  public final int next(long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    forgetNamed(nowNanos);
    renewSome(nowNanos);
    for (int moves = 0; moves < MOVES_PER_CALL; moves++) {
      int due = timers.takeDue(nowNanos, lookahead);
      if (due != NONE) {
        if (lookahead.hasBatch()) {
          fetchForeseenNodes();
        }
        if (joinOrPark(nodes[due], nowNanos)) {
          propagate(nodes[nodes[due].parent], nowNanos);
        }
      } else if (nodes[Tree.ROOT].work == 0) {
        return nobodyUntil(timers.earliestNanos(), nowNanos);
      } else {
        named = descend(nowNanos);
        return named == NONE ? nobodyUntil(nowNanos, nowNanos) : named;
      }
    }
    return nobodyUntil(nowNanos, nowNanos);
  }

  @Override
  public final void onSent(int session, int costBytes, long linkNanos) {
    assert session == named && costBytes <= nodes[session].work : "sent out of turn";
    long nowNanos = elapsedNanos(linkNanos);
    named = NONE;
    nodes[session].work -= costBytes;
    for (N node = nodes[session]; node.id != Tree.ROOT; node = nodes[node.parent]) {
      if (node.capClock != null) {
        node.capClock.charge(costBytes, nowNanos, owedNanos(node, node.capClock, nowNanos));
      }
      charge(node, costBytes, nowNanos);
      if (node.version != version) {
        editor.retune(node, true, nowNanos);
      }
      if (node.work == 0) {
        withdraw(node);
      } else if (node.capOpensNanos() > nowNanos) {
        withdraw(node);
        park(node);
      } else {
        requeue(node);
      }
    }
  }

  @Override
  protected final boolean plan(Tree before, Tree next, Steps steps) {
    editor.plan(before, next, steps);
    steps.add(this::forgetNamed);
    return true;
  }

  @Override
  protected final boolean renew(N node, long nowNanos) {
    boolean isOutdated = node.state == SchedulerNode.READY && node.version != version;
    if (isOutdated) {
      editor.change(node.id, nowNanos);
    }
    return isOutdated;
  }

  final void forgetWork(N node, long nowNanos) {
    named = named == node.id ? NONE : named;
    node.work = 0;
    propagate(node, nowNanos);
  }

  private void forgetNamed(long nowNanos) {
    if (named != NONE) {
      propagate(nodes[named], nowNanos);
      named = NONE;
    }
  }

  private int descend(long nowNanos) {
    if (passedBytes != 0) {
      levels[Tree.ROOT].onPassed(passedBytes);
      passedBytes = 0;
    }
    int id = choose(levels[Tree.ROOT], nowNanos);
    while (id != NONE && !nodes[id].isSession) {
      N group = nodes[id];
      if (group.capOpensNanos() > nowNanos) { // Frames that passed have closed it since it joined.
        withdraw(group);
        park(group);
        propagate(nodes[group.parent], nowNanos);
        return NONE;
      }
      id = choose(levels[id], nowNanos);
    }
    return id;
  }

  final void propagate(N from, long nowNanos) {
    N node = from;
    while (node.id != Tree.ROOT && reconcile(node, nowNanos)) {
      node = nodes[node.parent];
    }
  }

  /** Makes a node's state agree with its work. Returns whether its parent may be affected. */
  private boolean reconcile(N node, long nowNanos) {
    if (node.state == SchedulerNode.READY) {
      if (node.work > 0) {
        return onHeadChanged(node);
      }
      withdraw(node);
      return true;
    }
    if (node.state == SchedulerNode.IDLE && node.work > 0) {
      onBusy(node, nowNanos);
      return joinOrPark(node, nowNanos);
    }
    if (node.state == SchedulerNode.PARKED && node.work == 0) {
      unqueue(node);
    }
    return false;
  }

  /** Returns whether the node joined. */
  final boolean joinOrPark(N node, long nowNanos) {
    if (node.capOpensNanos() > nowNanos) {
      park(node);
      return false;
    }
    if (node.version != version) {
      editor.retune(node, node.isResuming, nowNanos);
    }
    join(node, nowNanos);
    node.state = SchedulerNode.READY;
    nodes[node.parent].work++;
    return true;
  }

  private void withdraw(N node) {
    unqueue(node);
    if (nodes[node.parent].work == 0) {
      onEmptied(levels[node.parent]);
    }
  }

  /** Makes a node idle. The caller sees to a level that this empties. */
  final void unqueue(N node) {
    if (node.state == SchedulerNode.READY) {
      leave(node);
      node.part(clockOf(node));
      node.state = SchedulerNode.IDLE;
      nodes[node.parent].work--;
    } else if (node.state == SchedulerNode.PARKED) {
      timers.cancel(node.id);
      node.state = SchedulerNode.IDLE;
    }
  }

  private void park(N node) {
    node.state = SchedulerNode.PARKED;
    timers.park(node.id, node.capOpensNanos());
  }
}
