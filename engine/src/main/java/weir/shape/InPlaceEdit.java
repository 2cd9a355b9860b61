package weir.shape;

import static weir.policy.Outline.NO_NODE;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Tree;
import weir.schedule.Scheduler;

/** Alters the few nodes that an edit of the plan touched, in one step between two bursts. */
final class InPlaceEdit extends Transition {
  /** More would hold the loop for longer than a millisecond. */
  private static final int MAX_NODES = 1_024;

  private final Plan plan;
  private final Tree oldTree;
  private final Tree tree;
  private final int[] nodes;
  private final Runnable queuesChange;
  private final Scheduler.Change schedulerChange;
  private final Policers.Change policersChange;

  /** The nodes that leave their parent, the deepest first, and what each has queued. */
  private final int[] leaving;

  private final long[] leavingBytes;

  /** The places of hosts that come back from sessions of their own, where they did not rest. */
  private final int[] resumedPlaces;

  private InPlaceEdit(
      PolicyState state, Plan plan, Runnable queuesChange, Scheduler.Change schedulerChange) {
    super(state, state, plan);
    this.plan = plan;
    this.queuesChange = queuesChange;
    this.schedulerChange = schedulerChange;
    oldTree = state.tree;
    tree = plan.tree(state.direction);
    nodes = tree.changedNodes();
    policersChange = state.policers.prepare(tree, nodes);
    leaving =
        Arrays.stream(nodes)
            .filter(oldTree::has)
            .filter(node -> !tree.has(node) || tree.parent(node) != oldTree.parent(node))
            .boxed()
            .sorted(Comparator.comparingInt(node -> -oldTree.depth(node)))
            .mapToInt(Integer::intValue)
            .toArray();
    leavingBytes = new long[leaving.length];
    resumedPlaces =
        Arrays.stream(leaving)
            .filter(node -> oldTree.isSession(node) && !tree.has(node))
            .flatMap(this::placesOfHostsIn)
            .toArray();
    Arrays.stream(nodes).filter(oldTree::isSession).forEach(unchecked::set);
  }

  /** Null if the plan is not a small edit of the one in force, or some part has no room for it. */
  static @Nullable InPlaceEdit prepare(PolicyState state, Plan plan) {
    Tree tree = plan.tree(state.direction);
    if (!tree.isEditOf(state.tree)
        || plan.policy().discipline() != state.plan.policy().discipline()
        || tree.changedNodes().length > MAX_NODES
        || tree.size() > state.counters.capacity()) {
      return null;
    }
    Runnable queuesChange = state.queues.prepare(tree, tree.changedNodes());
    Scheduler.Change schedulerChange = queuesChange == null ? null : state.scheduler.prepare(tree);
    return queuesChange == null || schedulerChange == null
        ? null
        : new InPlaceEdit(state, plan, queuesChange, schedulerChange);
  }

  @Override
  void begin(long nowNanos) {
    recount();
    next.enforce(plan);
    next.enforce(counts.tables);
    queuesChange.run();
    policersChange.apply(nowNanos);
    schedulerChange.apply(next.pacer.eventNanos());
    for (int place : resumedPlaces) {
      next.scheduler.forfeitBurst(place, next.pacer.eventNanos());
    }
  }

  @Override
  int nextNode(int previousNode) {
    return tree.has(previousNode) || previousNode >= next.counters.capacity()
        ? previousNode
        : NO_NODE;
  }

  private IntStream placesOfHostsIn(int removedNode) {
    Outline outline = previousPlan.outline();
    if (outline.kind(removedNode) != Outline.Kind.SESSION) {
      return IntStream.empty();
    }
    return outline.session(removedNode).selectors().stream()
        .mapToInt(selector -> placeOf(selector, oldTree.parent(removedNode)))
        .filter(tree::isSession);
  }

  private int placeOf(Selector selector, int parent) {
    Prefix address = null;
    int owner = parent;
    if (selector instanceof Selector.HostOfParent host) {
      address = host.address();
    } else if (selector instanceof Selector.Ip ip) {
      address = ip.prefix();
      owner = plan.classifier().explain(address, ip.inVlan()).node();
    }
    HostTable hosts = previous.hostTable(owner);
    long nowNanos = previous.pacer.turnNanos();
    if (hosts != null && address != null) {
      return hosts.nodeOfAddress(address, nowNanos);
    }
    return hosts != null && selector instanceof Selector.HostOfParent host
        ? hosts.nodeOfMac(host.mac(), nowNanos)
        : NO_NODE;
  }

  /** Takes the queued bytes of what moves to its new groups, and starts new members at zero. */
  private void recount() {
    CounterTable counters = next.counters;
    for (int i = 0; i < leaving.length; i++) {
      leavingBytes[i] = counters.queuedBytes(leaving[i]);
      counters.addQueued(leaving[i], -leavingBytes[i]);
    }
    for (int node : leaving) {
      if (tree.has(node)) {
        counters.setParent(node, tree.parent(node));
      }
    }
    for (int node : nodes) {
      if (!oldTree.has(node)) {
        counters.clear(node);
        counters.setParent(node, tree.parent(node));
      }
    }
    for (int i = 0; i < leaving.length; i++) {
      counters.addQueued(leaving[i], tree.has(leaving[i]) ? leavingBytes[i] : 0);
    }
  }
}
