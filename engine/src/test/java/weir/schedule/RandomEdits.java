package weir.schedule;

import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import weir.policy.Rates;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.policy.Tree.Spec;
import weir.policy.TreeEditor;
import weir.schedule.tree.ByteClock;

/** Edits of one of the {@link RandomTrees}: new rates, and nodes that come, go and move. */
final class RandomEdits {
  private static final int MOST_DEPTH = 5;

  private final Random random;
  private final Tree base;
  private final TreeEditor editor;
  private Tree tree;

  private RandomEdits(Tree base, Random random) {
    this.base = base;
    this.random = random;
    editor = base.edit();
    tree = base;
  }

  /** One edit of one to four steps. */
  static Tree of(Tree tree, Random random) {
    var edits = new RandomEdits(tree, random);
    for (int left = random.nextInt(4); left >= 0; left--) {
      edits.step();
      edits.tree = edits.editor.build();
    }
    return edits.tree;
  }

  /** Gives half the caps a burst of up to four times their rate, for 5 to 500 frames. */
  static Tree withBursts(Tree tree) {
    TreeEditor editor = tree.edit();
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      Spec spec = tree.spec(node);
      var forEquals = new Random(spec.capBps() * 0x9e3779b97f4a7c15L);
      if (tree.isCapped(node) && forEquals.nextBoolean()) {
        long burstBps = (long) (spec.capBps() * forEquals.nextDouble(1.1, 4));
        long frames = (long) (5 * Math.pow(100, forEquals.nextDouble()));
        long nanos = ByteClock.spanNanos(frames * tree.frameBytes(), burstBps);
        editor.put(node, withCaps(spec, spec.capBps(), burstBps, nanos));
      }
    }
    return editor.build();
  }

  /** Moves one cap, or the link's rate, by 1 bit/s: all the work of a change, and no effect. */
  static Tree slightly(Tree tree, Random random) {
    int node = random.nextInt(tree.size());
    Spec spec = tree.spec(node);
    return node == Tree.ROOT || !tree.isCapped(node)
        ? tree.edit().setLinkBps(tree.linkBps() ^ 1).build()
        : tree.edit()
            .put(node, withCaps(spec, spec.capBps() ^ 1, spec.burstBps(), spec.burstNanos()))
            .build();
  }

  private static Spec withCaps(Spec spec, long capBps, long burstBps, long burstNanos) {
    return new Spec(
        spec.parent(),
        spec.minBps(),
        capBps,
        spec.weight(),
        burstBps,
        burstNanos,
        spec.treatment());
  }

  private void step() {
    int node = any(id -> id != Tree.ROOT);
    int group = any(id -> !tree.isSession(id) && tree.depth(id) < MOST_DEPTH);
    Spec spec = tree.spec(node);
    switch (node == Tree.ROOT ? 1 : random.nextInt(9)) {
      case 0 -> editor.setLinkBps(random.nextLong(RandomTrees.LINK_BPS / 2, RandomTrees.LINK_BPS));
      case 1 -> add(rates(group, Treatment.DEFAULT), random.nextInt(6) == 0 ? 9 : 1);
      case 2 -> add(rates(group, null), 1);
      case 3 -> removeWithMembers(node);
      case 4 -> editor.put(node, spec.withParent(isWithin(group, node) ? Tree.ROOT : group));
      case 5 -> {
        int other = any(tree::isSession); // Customers move between plans.
        if (tree.isSession(node)) {
          editor.put(node, tree.spec(other));
        }
      }
      default -> editor.put(node, rates(spec.parent(), spec.treatment()));
    }
  }

  private Spec rates(int group, Treatment treatment) {
    long fairBps = Math.max(4_000, tree.guaranteedBps(group) / (tree.sumsOf(group).children() + 1));
    long capBps = (long) (fairBps * random.nextDouble(0.5, 4));
    long minBps = random.nextBoolean() ? 0 : (long) (fairBps * random.nextDouble(0.25, 0.5));
    boolean isCapped = random.nextInt(10) < 6;
    return new Spec(
        group,
        minBps,
        isCapped ? capBps : Rates.UNLIMITED_BPS,
        random.nextInt(1, 21),
        0,
        0,
        treatment);
  }

  private void add(Spec spec, int count) {
    IntStream.iterate(1, id -> id + 1)
        .filter(id -> !tree.has(id) && !base.has(id))
        .limit(count)
        .forEach(id -> editor.put(id, spec));
  }

  private void removeWithMembers(int node) {
    IntStream.range(1, tree.size())
        .filter(id -> tree.has(id) && tree.parent(id) == node)
        .forEach(this::removeWithMembers);
    editor.remove(node);
  }

  private boolean isWithin(int inner, int outer) {
    return inner == outer || (inner != Tree.ROOT && isWithin(tree.parent(inner), outer));
  }

  /** The link, if there is no such node. */
  private int any(IntPredicate test) {
    int[] nodes = IntStream.range(0, tree.size()).filter(tree::has).filter(test).toArray();
    return nodes.length == 0 ? Tree.ROOT : nodes[random.nextInt(nodes.length)];
  }
}
