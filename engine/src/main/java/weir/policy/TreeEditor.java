package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree.Spec;

/**
 * Makes a {@link Tree} from another. A step costs O(depth), however many siblings it affects, and
 * one that is refused with an {@link IllegalArgumentException} changes nothing.
 */
@API(status = INTERNAL)
public final class TreeEditor {
  /**
   * Specs seen lately, so that customers on one plan share an object. Any thread may overwrite any
   * entry: they are immutable, and a miss costs only memory.
   */
  private static final @Nullable Spec[] RECENT = new Spec[1 << 14];

  private final Tree base;
  private final Pages.Editor<Spec> specs;
  private final Pages.Editor<GroupSums> sums;
  private final Pages.Editor<Integer> promises;

  /** Absent when the tree is built from nothing. */
  private final @Nullable Set<Integer> touched;

  private int size;

  /** Marks the sums that no built tree holds, which may be changed where they are. */
  private Object owner = new Object();

  TreeEditor(Tree base, boolean notesChanges) {
    this.base = base;
    specs = base.specs.edit();
    sums = base.sums.edit();
    promises = base.promises.edit();
    size = base.size();
    touched = notesChanges ? new HashSet<>() : null;
  }

  /** Adds a node, changes it or moves it. A group takes its members along. */
  public TreeEditor put(int node, Spec spec) {
    Spec parent = specs.get(spec.parent());
    require(node > Tree.ROOT, node, "is not a member's number");
    require(parent != null && parent.treatment() == null, node, "has no group for a parent");
    for (int above = spec.parent(); above != Tree.ROOT; above = specOf(above).parent()) {
      require(above != node, node, "would be inside itself");
    }
    boolean isSession = spec.treatment() != null;
    require(!isSession || sumsOf(node).children() == 0, node, "still has members");
    require(!base.has(node) || base.isSession(node) == isSession, node, "would change its kind");
    size = Math.max(size, node + 1);
    return replace(node, shared(spec));
  }

  /** Removes a session or an empty group. */
  public TreeEditor remove(int node) {
    require(node > Tree.ROOT && specs.get(node) != null, node, "is not a member's number");
    require(sumsOf(node).children() == 0, node, "still has members");
    return replace(node, null);
  }

  public TreeEditor setLinkBps(long linkBps) {
    specs.set(Tree.ROOT, new Spec(-1, 0, linkBps, 1, 0, 0, null));
    note(Tree.ROOT);
    return this;
  }

  public Tree build() {
    owner = new Object();
    return new Tree(
        specs.build(),
        sums.build(),
        promises.build(),
        size,
        base.frameBytes(),
        touched == null ? null : base.identity,
        touched == null ? new int[0] : inOrder(touched));
  }

  int size() {
    return size;
  }

  private TreeEditor replace(int node, @Nullable Spec spec) {
    Spec old = specs.get(node);
    if (old != null) {
      count(node, old, -1);
    }
    specs.set(node, spec);
    if (spec != null) {
      count(node, spec, 1);
    }
    note(node);
    return this;
  }

  /** A group's claim follows its members', so it is taken out of its own group meanwhile. */
  private void count(int node, Spec spec, int sign) {
    countGroups(spec.parent(), -1);
    ownSumsOf(spec.parent()).count(spec, sumsOf(node), sign);
    countGroups(spec.parent(), 1);
    if (spec.isPromised()) {
      int block = node / Tree.BLOCK_NODES;
      promises.set(block, Objects.requireNonNullElse(promises.get(block), 0) + sign);
    }
  }

  /** Takes a group and those above it out from the top down, or puts them back from below. */
  private void countGroups(int group, int sign) {
    if (group == Tree.ROOT) {
      return;
    }
    Spec spec = specOf(group);
    if (sign < 0) {
      countGroups(spec.parent(), sign);
    }
    ownSumsOf(spec.parent()).count(spec, sumsOf(group), sign);
    if (sign > 0) {
      countGroups(spec.parent(), sign);
    }
  }

  private int[] inOrder(Set<Integer> nodes) {
    Stream<Integer> put =
        nodes.stream()
            .filter(node -> specs.get(node) != null)
            .filter(node -> !specOf(node).equals(base.specs.get(node)))
            .sorted(Comparator.<Integer>comparingInt(this::depth).thenComparingInt(node -> node));
    Stream<Integer> removed =
        nodes.stream()
            .filter(node -> specs.get(node) == null && base.has(node))
            .sorted(Comparator.comparingInt(node -> -base.depth(node)));
    return Stream.concat(put, removed).mapToInt(Integer::intValue).toArray();
  }

  private int depth(int node) {
    return node == Tree.ROOT ? 0 : 1 + depth(specOf(node).parent());
  }

  private void note(int node) {
    if (touched != null) {
      touched.add(node);
    }
  }

  private Spec specOf(int node) {
    return Objects.requireNonNull(specs.get(node));
  }

  private GroupSums sumsOf(int node) {
    return Objects.requireNonNullElse(sums.get(node), GroupSums.NONE);
  }

  private GroupSums ownSumsOf(int group) {
    GroupSums found = sumsOf(group);
    if (!found.owner.equals(owner)) {
      found = found.copyFor(owner);
      sums.set(group, found);
    }
    return found;
  }

  private static Spec shared(Spec spec) {
    long mixed = spec.parent();
    mixed = (mixed + spec.minBps()) * 0x9e3779b97f4a7c15L;
    mixed = (mixed + spec.capBps()) * 0x9e3779b97f4a7c15L;
    mixed = (mixed + spec.weight()) * 0x9e3779b97f4a7c15L;
    int place = (int) (mixed >>> 32) & (RECENT.length - 1);
    Spec recent = RECENT[place];
    if (recent != null && recent.equals(spec)) {
      return recent;
    }
    RECENT[place] = spec;
    return spec;
  }

  private static void require(boolean holds, int node, String fault) {
    if (!holds) {
      throw new IllegalArgumentException("node " + node + " " + fault);
    }
  }
}
