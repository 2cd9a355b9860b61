package weir.fleet.share;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.Tree;
import weir.policy.Tree.Spec;
import weir.policy.TreeEditor;
import weir.shape.Plan;

/**
 * The fleet's plan as one node enforces it: the same members, with this node's part in place of
 * each cap. A part is an edit of the trees alone, which keeps each cap's debt and credit in bytes.
 *
 * <p>Its callers must take turns, from each {@link #prepare} until its result has run.
 */
final class NodePlan {
  /** A larger edit would hold a packet loop for over a few tenths of a millisecond. */
  private static final int NODES_PER_EDIT = 256;

  /** After a node has come or gone, each call gives so many idle members their new even part. */
  private static final int IDLE_NODES_PER_CALL = 4_096;

  private static final float EVEN = 0;

  private final Side down = new Side(Direction.DOWN);
  private final Side up = new Side(Direction.UP);
  private Plan whole;
  private Plan parted;
  private int nodes;

  NodePlan(Plan whole, int nodes) {
    this.whole = whole;
    this.nodes = nodes;
    parted = whole.withTrees(down.scaled(whole, down.parts), up.scaled(whole, up.parts));
  }

  Plan whole() {
    return whole;
  }

  Plan parted() {
    return parted;
  }

  /** Hands a new plan of the fleet's to the shapers, with the parts that its members have now. */
  Runnable prepare(Plan next, Function<Plan, Runnable> shapers) {
    Step downStep = down.follow(next);
    Step upStep = up.follow(next);
    Plan nextParted = next.withTrees(downStep.tree(), upStep.tree());
    Runnable swap = shapers.apply(nextParted);
    return () -> {
      swap.run();
      downStep.keepParts().run();
      upStep.keepParts().run();
      whole = next;
      parted = nextParted;
    };
  }

  /** Notes a fraction of a node's cap, for the next {@link #enforce}. */
  void setPart(Direction direction, int node, double part) {
    (direction == Direction.DOWN ? down : up).set(node, (float) part);
  }

  void setEven(Direction direction, int node) {
    setPart(direction, node, EVEN);
  }

  /**
   * Splits every cap without a part of its own among so many nodes. To rebuild a large plan would
   * hold up the reports for seconds, so that takes many calls of {@link #enforce}.
   */
  void setNodes(int newNodes) {
    if (newNodes != nodes) {
      nodes = newNodes;
      down.outdated.set(Tree.ROOT + 1, whole.outline().size());
      up.outdated.set(Tree.ROOT + 1, whole.outline().size());
    }
  }

  /** The same in one step, for shapers that carry nothing yet. */
  void setNodesAtOnce(int newNodes, Function<Plan, Runnable> shapers) {
    setNodes(newNodes);
    if (hasOutdatedParts()) {
      swap(down.scaled(whole, down.parts), up.scaled(whole, up.parts), shapers);
      down.outdated.clear();
      up.outdated.clear();
    }
  }

  boolean hasOutdatedParts() {
    return !down.outdated.isEmpty() || !up.outdated.isEmpty();
  }

  /** These nodes have traffic, so their new even parts cannot wait. */
  void hurry(Direction direction, BitSet activeNodes) {
    Side side = direction == Direction.DOWN ? down : up;
    if (side.outdated.intersects(activeNodes)) {
      activeNodes.stream().filter(side.outdated::get).forEach(side::renew);
    }
  }

  /** Puts the noted parts in force. */
  void enforce(Function<Plan, Runnable> shapers) {
    down.renewSome();
    up.renewSome();
    while (!down.changed.isEmpty() || !up.changed.isEmpty()) {
      int[] downNodes = down.changed.stream().limit(NODES_PER_EDIT).toArray();
      int[] upNodes = up.changed.stream().limit(NODES_PER_EDIT).toArray();
      swap(down.edited(downNodes), up.edited(upNodes), shapers);
      Arrays.stream(downNodes).forEach(down.changed::clear);
      Arrays.stream(upNodes).forEach(up.changed::clear);
    }
  }

  private void swap(Tree downTree, Tree upTree, Function<Plan, Runnable> shapers) {
    Plan next = whole.withTrees(downTree, upTree);
    shapers.apply(next).run();
    parted = next;
  }

  /** A burst keeps its length, so the nodes' bursts together are no more than the whole one. */
  private Spec scaled(Spec spec, float part) {
    double fraction = part == EVEN ? 1.0 / nodes : part;
    long capBps = Math.max(1, (long) (spec.capBps() * fraction));
    return new Spec(
        spec.parent(),
        Math.min(spec.minBps(), capBps),
        capBps,
        spec.weight(),
        (long) (spec.burstBps() * fraction),
        spec.burstNanos(),
        spec.treatment());
  }

  private static float at(float[] parts, int node) {
    return node >= 0 && node < parts.length ? parts[node] : EVEN;
  }

  /** One direction's next tree, and what to note once it is in force. */
  private record Step(Tree tree, Runnable keepParts) {}

  private final class Side {
    final Direction direction;
    final BitSet changed = new BitSet();

    /** Those whose even part is still that of another number of nodes. */
    final BitSet outdated = new BitSet();

    float[] parts = new float[0];

    Side(Direction direction) {
      this.direction = direction;
    }

    void set(int node, float part) {
      if (at(parts, node) != part) {
        parts = node < parts.length ? parts : Arrays.copyOf(parts, node + node / 8 + 64);
        parts[node] = part;
        changed.set(node);
      }
    }

    void renew(int node) {
      outdated.clear(node);
      changed.set(node, changed.get(node) || whole.tree(direction).isCapped(node));
    }

    void renewSome() {
      Arrays.stream(outdated.stream().limit(IDLE_NODES_PER_CALL).toArray()).forEach(this::renew);
    }

    Tree scaled(Plan plan, float[] itsParts) {
      Tree tree = plan.tree(direction);
      TreeEditor editor = tree.rewrite();
      for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
        if (tree.isCapped(node) && (nodes > 1 || at(itsParts, node) != EVEN)) {
          editor.put(node, spec(tree, node, at(itsParts, node)));
        }
      }
      return editor.build();
    }

    Tree edited(int[] changedNodes) {
      Tree tree = whole.tree(direction);
      TreeEditor editor = parted.tree(direction).edit();
      Arrays.stream(changedNodes)
          .filter(tree::isCapped)
          .forEach(node -> editor.put(node, spec(tree, node, at(parts, node))));
      return editor.build();
    }

    Step follow(Plan next) {
      Tree tree = next.tree(direction);
      if (!tree.isEditOf(whole.tree(direction))) {
        float[] nextParts = carried(next.outline());
        return new Step(
            scaled(next, nextParts),
            () -> {
              parts = nextParts;
              changed.clear();
              outdated.clear();
            });
      }
      TreeEditor editor = parted.tree(direction).edit();
      int[] edited = tree.changedNodes();
      for (int node : edited) {
        if (node == Tree.ROOT) {
          editor.setLinkBps(tree.linkBps());
        } else if (!tree.has(node)) {
          editor.remove(node);
        } else {
          editor.put(node, spec(tree, node, isKept(next.outline(), node) ? at(parts, node) : EVEN));
        }
      }
      int[] renewed =
          Arrays.stream(next.outline().changedNodes())
              .filter(node -> at(parts, node) != EVEN && !isKept(next.outline(), node))
              .toArray();
      return new Step(editor.build(), () -> Arrays.stream(renewed).forEach(n -> set(n, EVEN)));
    }

    private Spec spec(Tree tree, int node, float part) {
      return tree.isCapped(node) ? NodePlan.this.scaled(tree.spec(node), part) : tree.spec(node);
    }

    private boolean isKept(Outline next, int node) {
      Outline outline = whole.outline();
      return node < outline.size()
          && next.kind(node) == outline.kind(node)
          && next.serial(node) == outline.serial(node);
    }

    /** Parts follow names, and places by their position, as the shapers' own state does. */
    private float[] carried(Outline next) {
      Outline outline = whole.outline();
      float[] carried = new float[next.size()];
      for (int node = Tree.ROOT + 1; node < Math.min(parts.length, outline.size()); node++) {
        Outline.Kind kind = parts[node] == EVEN ? Outline.Kind.FREE : outline.kind(node);
        boolean isNamed = kind == Outline.Kind.SESSION || kind == Outline.Kind.GROUP;
        int nextNode = isNamed ? next.node(outline.name(node)) : Outline.NO_NODE;
        if (nextNode != Outline.NO_NODE) {
          carried[nextNode] = parts[node];
        }
      }
      Map<String, HostPlaces> former = new HashMap<>();
      outline
          .hostPlaces()
          .forEach(places -> former.put(outline.name(places.sessionNode()), places));
      for (HostPlaces places : next.hostPlaces()) {
        HostPlaces old = former.get(next.name(places.sessionNode()));
        for (int i = 0; old != null && i <= Math.min(old.count(), places.count()); i++) {
          carried[places.overflowNode() + i] = at(parts, old.overflowNode() + i);
        }
      }
      return carried;
    }
  }
}
