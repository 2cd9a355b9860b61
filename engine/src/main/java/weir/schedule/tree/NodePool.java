package weir.schedule.tree;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import weir.policy.Tree;
import weir.schedule.order.Steps;

/**
 * Lends a session its {@link SchedulerNode} when it first has a backlog, and takes it back only
 * when another needs it and the session is at rest.
 *
 * <p>It holds a node for every session up to {@link #MOST_RESERVED}. When more than that have a
 * backlog at once, it allocates rather than refuse a frame, and so do the queues that they stand
 * in.
 */
public final class NodePool<N extends SchedulerNode> {
  /** Some 25 MB of nodes and queues. */
  public static final int MOST_RESERVED = 1 << 17;

  /** Any group has room for this many of its children, or for all. */
  private static final int LEAST_ROOM = 64;

  /** How many lent nodes are looked at for one that is at rest. */
  private static final int MOST_PROBES = 32;

  private final N[] borrowers;
  private final Supplier<N> maker;

  /** Those that are lent come first. */
  private final List<N> nodes;

  private int lent;
  private int probe;

  /** The array of borrowers is by node number, and the pool keeps it for sessions. */
  NodePool(N[] borrowers, int sessions, Supplier<N> maker) {
    this.borrowers = borrowers;
    this.maker = maker;
    nodes = new ArrayList<>(Math.min(borrowers.length, MOST_RESERVED));
    nodes.addAll(make(sessions));
  }

  /** For how many of a group's children its queues keep room: their part of what is reserved. */
  public static int room(Tree tree, int children) {
    long part = (long) children * MOST_RESERVED / tree.size();
    return (int) Math.min(children, Math.max(LEAST_ROOM, part));
  }

  void reserve(int sessions, Steps steps) {
    List<N> more = make(sessions);
    steps.add(nowNanos -> nodes.addAll(more));
  }

  int lentCount() {
    return lent;
  }

  N lentNode(int index) {
    return nodes.get(index);
  }

  N lend(int session) {
    for (int left = MOST_PROBES; left > 0 && lent > 0 && lent == nodes.size(); left--) {
      probe = probe + 1 < lent ? probe + 1 : 0;
      if (nodes.get(probe).isAtRest()) {
        takeBack(nodes.get(probe));
      }
    }
    if (lent == nodes.size()) {
      nodes.add(maker.get());
    }
    N node = nodes.get(lent);
    node.listIndex = lent++;
    node.id = session;
    node.reset();
    borrowers[session] = node;
    return node;
  }

  void takeBack(N node) {
    N last = nodes.set(--lent, node);
    last.listIndex = node.listIndex;
    nodes.set(last.listIndex, last);
    borrowers[node.id] = null;
  }

  private List<N> make(int sessions) {
    int missing = Math.max(0, Math.min(sessions, MOST_RESERVED) - nodes.size());
    return Stream.generate(maker).limit(missing).toList();
  }
}
