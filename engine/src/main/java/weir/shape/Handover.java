package weir.shape;

import static weir.policy.Outline.NO_NODE;

import weir.classify.HostTable;
import weir.policy.Outline.HostPlaces;
import weir.policy.Tree;

/**
 * Replaces a {@link PolicyState} with one built from nothing, which takes over node by node: the
 * counters, the cap's debt, the lead or lag, the hosts, and the queue with its frames and CoDel.
 *
 * <p>A node is taken over when a frame first needs it. The others follow over as many turns as it
 * takes, those with a backlog first.
 */
final class Handover extends Transition {
  private static final int NODES_PER_TURN = 256;

  private final Dispatcher dispatcher;
  private final NodeMap map;
  private final boolean[] isAdopted;
  private int firstUnadopted = Tree.ROOT + 1;

  Handover(PolicyState previous, PolicyState next, Dispatcher dispatcher) {
    super(previous, next, next.plan);
    this.dispatcher = dispatcher;
    map = new NodeMap(previous.plan.outline(), next.plan.outline());
    isAdopted = new boolean[next.tree.size()];
    isAdopted[Tree.ROOT] = true;
    unchecked.set(Tree.ROOT + 1, previous.tree.size());
    // There may be places now for hosts that had none.
    for (HostPlaces places : previous.plan.outline().hostPlaces()) {
      suspect(places.overflowNode(), places.overflowNode() + 1);
    }
  }

  @Override
  void begin(long nowNanos) {
    previous.handover = this;
    next.handover = this;
    next.scheduler.beginAdopting(previous.scheduler, next.pacer.eventNanos());
    next.counters.adopt(
        previous.counters, previous.counters.exemptNode(), next.counters.exemptNode());
    next.counters.adopt(
        previous.counters, previous.counters.controlNode(), next.counters.controlNode());
  }

  @Override
  int nextNode(int previousNode) {
    int pastTree = previousNode - previous.counters.capacity();
    return pastTree >= 0 ? next.counters.capacity() + pastTree : map.nextNode(previousNode);
  }

  @Override
  boolean adoptSome() {
    int end = Math.min(isAdopted.length, firstUnadopted + NODES_PER_TURN);
    for (; firstUnadopted < end; firstUnadopted++) {
      if (next.tree.has(firstUnadopted)) {
        adopt(firstUnadopted);
      }
    }
    if (end == isAdopted.length) {
      next.handover = null;
    }
    return end == isAdopted.length;
  }

  /** Whether frames of this new node wait in a queue that could not come over. */
  boolean hasStrandedFrames(int node) {
    return map.previousNode(node) != NO_NODE && !previous.queues.isEmpty(map.previousNode(node));
  }

  void adopt(int node) {
    if (isAdopted[node]) {
      return;
    }
    isAdopted[node] = true;
    adopt(next.tree.parent(node));
    int previousNode = map.previousNode(node);
    next.scheduler.adoptNode(previous.scheduler, previousNode, node, next.pacer.eventNanos());
    next.policers.adopt(previous.policers, previousNode, node, next.pacer.turnNanos());
    if (previousNode == NO_NODE) {
      return;
    }
    next.counters.adopt(previous.counters, previousNode, node);
    HostTable hosts = next.hostTable(node);
    HostTable oldHosts = previous.hostTable(previousNode);
    if (hosts != null && oldHosts != null) {
      hosts.adopt(oldHosts);
    }
    if (next.queues.adopt(previous.queues, previousNode, node) && !next.queues.isEmpty(node)) {
      dispatcher.announce(node);
    }
  }
}
