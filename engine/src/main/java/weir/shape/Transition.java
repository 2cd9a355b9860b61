package weir.shape;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.policy.Tree;

/**
 * One way from the plan in force to the next. It is made off the packet loop, with all the memory
 * that it needs. {@link Requeuer} then moves the frames that the new plan wants elsewhere.
 */
abstract class Transition {
  final PolicyState previous;

  /** The same object, if the state is altered in place. */
  final PolicyState next;

  final Plan previousPlan;
  final SessionCounts counts;

  /** By their old numbers, the nodes whose queues have yet to be looked at. */
  final BitSet unchecked = new BitSet();

  /** Those of them that may hold frames which now belong to another session. */
  final BitSet mayLoseFrames = new BitSet();

  Transition(PolicyState previous, PolicyState next, Plan plan) {
    this.previous = previous;
    this.next = next;
    previousPlan = previous.plan;
    counts = next.counts(plan);
    int[] losers = losers(plan);
    if (losers == null || (plan.policy().link().observe() && !previous.isObserving)) {
      suspect(Tree.ROOT + 1, previous.tree.size());
    } else {
      Arrays.stream(losers).forEach(this::suspectSession);
    }
  }

  /** Puts the new plan in force. Its cost does not grow with the backlog or the policy. */
  abstract void begin(long nowNanos);

  /** The new number of an old node, or {@link weir.policy.Outline#NO_NODE} if it is gone. */
  abstract int nextNode(int previousNode);

  /** Takes over some more nodes. Returns whether all have been. */
  boolean adoptSome() {
    return true;
  }

  final void suspect(int firstNode, int endNode) {
    unchecked.set(firstNode, endNode);
    mayLoseFrames.set(firstNode, endNode);
  }

  /** The sessions that may lose traffic to others, or null if any may. */
  private int @Nullable [] losers(Plan plan) {
    if (plan.classifier().equals(previousPlan.classifier())
        && plan.outline().equals(previousPlan.outline())) {
      return new int[0]; // Only the trees differ.
    }
    if (plan.tree(previous.direction).isEditOf(previous.tree)) {
      return plan.classifier().losers();
    }
    return previousPlan.outline().selectsLike(plan.outline()) ? new int[0] : null;
  }

  private void suspectSession(int session) {
    HostTable hosts = previous.hostTable(session);
    if (hosts == null) {
      suspect(session, session + 1);
    } else {
      int overflowNode = hosts.places().overflowNode();
      suspect(overflowNode, overflowNode + 1 + hosts.places().count());
    }
  }
}
