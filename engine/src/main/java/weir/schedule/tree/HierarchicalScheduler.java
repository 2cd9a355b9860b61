package weir.schedule.tree;

import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.order.Timers;

/**
 * Runs a discipline in every group of a tree. The discipline orders a group's ready children; this
 * class decides who is ready.
 *
 * <p>A node is ready when its gate is open and it has work: frames for a session, a ready child for
 * a group. So a group whose members are all at their caps takes no turn. A change travels up only
 * as far as it matters, and a choice travels down from the link.
 */
public abstract class HierarchicalScheduler<N extends HierarchicalScheduler.Child>
    extends CappedScheduler {
  /** By number. The discipline's constructor fills it, the root included. */
  protected final N[] nodes;

  private final Timers timers;

  /** The session that has been named and has not sent yet. Its head may be in the caller's hand. */
  private int named = NONE;

  /** A node with its place in the tree. */
  public static class Child extends SchedulerNode {
    public final int parent;
    public final boolean isSession;

    /** Queued bytes for a session, ready children for a group. */
    public long work;

    public Child(Tree tree, int id, @Nullable CapClock gate, long frameTicks) {
      super(id, gate, frameTicks);
      parent = tree.parent(id);
      isSession = tree.isSession(id);
    }
  }

  protected HierarchicalScheduler(
      Tree tree, N[] nodes, Timers timers, IntToLongFunction burstNanos) {
    super(tree, burstNanos);
    this.nodes = nodes;
    this.timers = timers;
  }

  /** The child becomes ready. Its state still says whether it was idle or parked. */
  protected abstract void join(N child, long nowNanos);

  /** The child is no longer ready. */
  protected abstract void leave(N child);

  /** One of the group's ready children, or {@link #NONE} if finding it takes another call. */
  protected abstract int choose(int group, long nowNanos);

  /** The child sends a frame. Either {@link #requeue} or {@link #leave} follows. */
  protected abstract void charge(N child, int costBytes, long nowNanos);

  /** The child has sent and is still ready. */
  protected abstract void requeue(N child);

  /** What a ready child would send next may have changed. Returns whether its parent may care. */
  protected boolean onHeadChanged(N child) {
    return false;
  }

  /** An idle child has work, whether or not its gate is open. */
  protected void onBusy(N child, long nowNanos) {}

  /** The group's last ready child has left. */
  protected void onEmptied(int group) {}

  /** How much time the child's cap must be able to make up for it to get its guaranteed rate. */
  protected long owedNanos(N child, CapClock gate, long nowNanos) {
    return 0;
  }

  @Override
  protected final SchedulerNode node(int id) {
    return nodes[id];
  }

  @Override
  protected final boolean isCompeting(int id) {
    return nodes[id].state == SchedulerNode.READY;
  }

  @Override
  public final void onArrival(int session, int costBytes, long linkNanos) {
    N node = nodes[session];
    node.work += costBytes;
    propagate(node, elapsedNanos(linkNanos));
  }

  @Override
  public final void onDrop(int session, int costBytes, long linkNanos) {
    N node = nodes[session];
    assert costBytes <= node.work : "a session dropped more than it had queued";
    node.work -= costBytes;
    if (session != named || node.work == 0) {
      propagate(node, elapsedNanos(linkNanos));
    }
  }

  @Override
  public final int next(long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    if (named != NONE) {
      propagate(nodes[named], nowNanos);
      named = NONE;
    }
    for (int moves = 0; moves < MOVES_PER_CALL; moves++) {
      int due = timers.takeDue(nowNanos, lookahead);
      if (due != NONE) {
        fetchForeseenNodes();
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
      if (node.gate != null) {
        node.gate.charge(costBytes, nowNanos, owedNanos(node, node.gate, nowNanos));
      }
      charge(node, costBytes, nowNanos);
      if (node.work == 0) {
        withdraw(node);
      } else if (node.gateOpensNanos() > nowNanos) {
        withdraw(node);
        park(node);
      } else {
        requeue(node);
      }
    }
  }

  private int descend(long nowNanos) {
    int id = choose(Tree.ROOT, nowNanos);
    while (id != NONE && !nodes[id].isSession) {
      N group = nodes[id];
      if (group.gateOpensNanos() > nowNanos) { // Frames that passed have closed it since it joined.
        withdraw(group);
        park(group);
        propagate(nodes[group.parent], nowNanos);
        return NONE;
      }
      id = choose(id, nowNanos);
    }
    return id;
  }

  private void propagate(N from, long nowNanos) {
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
      timers.cancel(node.id);
      node.state = SchedulerNode.IDLE;
    }
    return false;
  }

  /** Returns whether the node joined. */
  private boolean joinOrPark(N node, long nowNanos) {
    if (node.gateOpensNanos() > nowNanos) {
      park(node);
      return false;
    }
    join(node, nowNanos);
    node.state = SchedulerNode.READY;
    nodes[node.parent].work++;
    return true;
  }

  private void withdraw(N node) {
    leave(node);
    node.part(clockOf(node.id));
    node.state = SchedulerNode.IDLE;
    if (--nodes[node.parent].work == 0) {
      onEmptied(node.parent);
    }
  }

  private void park(N node) {
    node.state = SchedulerNode.PARKED;
    timers.park(node.id, node.gateOpensNanos());
  }
}
