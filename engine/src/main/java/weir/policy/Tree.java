package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Objects;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One direction of a policy as numbered nodes with their rates: all that a scheduler knows of it.
 *
 * <p>Node 0 is the link. Among siblings that share a capacity C, each has the share {@code min + (C
 * - sum of mins) * weight / sum of weights}, where C is the rate promised to their parent. Those
 * with no minimum keep a thousandth of C between them, and minimums that do not fit beside that are
 * scaled down together.
 *
 * <p>A tree never changes, but an {@link #edit} shares all that it does not touch. No share is
 * stored: a group keeps sums, from which a share follows in O(depth) with no allocation. In a tree
 * from a {@link Builder}, a parent's number is below its children's. After edits, numbers are in
 * any order, and one that is free reads as an empty group of no weight.
 */
public final class Tree {
  public static final int ROOT = 0;

  /** An untagged Ethernet frame at the usual MTU, for when no port says otherwise. */
  public static final int USUAL_FRAME_BYTES = 1514;

  static final int BLOCK_NODES = 256;

  private static final Spec FREE = new Spec(ROOT, 0, Rates.UNLIMITED_BPS, 0, 0, 0, null);

  final Pages<Spec> specs;
  final Pages<GroupSums> sums;

  /** For each block of numbers, how many are {@link #promisedNodes}. */
  final Pages<Integer> promises;

  private final int size;
  private final int frameBytes;
  private final long linkBps;

  /** Stands for this tree in its edits, which must not keep it from being collected. */
  final Object identity = new Object();

  private final @Nullable Object editedFrom;
  private final int[] changedNodes;

  /**
   * What was asked for one node. Equal siblings mostly share one of these.
   *
   * @param burstBps the cap of a rested node, for {@code burstNanos}; both zero if it has no burst
   * @param treatment absent for a group
   */
  @API(status = INTERNAL)
  public record Spec(
      int parent,
      long minBps,
      long capBps,
      int weight,
      long burstBps,
      long burstNanos,
      @Nullable Treatment treatment) {
    public Spec {
      if (burstBps <= capBps || burstNanos <= 0) {
        burstBps = 0;
        burstNanos = 0;
      }
    }

    public static Spec of(
        int parent, Share share, Direction direction, @Nullable Treatment treatment) {
      BurstCap burst = share.burst();
      return new Spec(
          parent,
          share.min().bps(direction),
          share.max().bps(direction),
          share.weight(),
          burst == null ? 0 : burst.max().bps(direction),
          burst == null ? 0 : burst.length().toNanos(),
          treatment);
    }

    boolean isPromised() {
      return treatment != null && (treatment.delayBound() != null || treatment.mk() != null);
    }

    public Spec withMinBps(long newMinBps) {
      return new Spec(parent, newMinBps, capBps, weight, burstBps, burstNanos, treatment);
    }

    public Spec withWeight(int newWeight) {
      return new Spec(parent, minBps, capBps, newWeight, burstBps, burstNanos, treatment);
    }

    public Spec withParent(int newParent) {
      return new Spec(newParent, minBps, capBps, weight, burstBps, burstNanos, treatment);
    }
  }

  Tree(
      Pages<Spec> specs,
      Pages<GroupSums> sums,
      Pages<Integer> promises,
      int size,
      int frameBytes,
      @Nullable Object editedFrom,
      int[] changedNodes) {
    this.specs = specs;
    this.sums = sums;
    this.promises = promises;
    this.size = size;
    this.frameBytes = frameBytes;
    this.editedFrom = editedFrom;
    this.changedNodes = changedNodes;
    linkBps = spec(ROOT).capBps;
  }

  /** One more than the highest number that a node has, or has had. */
  public int size() {
    return size;
  }

  /** The cost of the largest frame, overhead included. The papers call it Lmax. */
  public int frameBytes() {
    return frameBytes;
  }

  public long linkBps() {
    return linkBps;
  }

  /** The group above a node; -1 above the root. */
  public int parent(int node) {
    return spec(node).parent;
  }

  /** Whether the node has a queue. Any other node is a group, which may be empty. */
  public boolean isSession(int node) {
    return spec(node).treatment != null;
  }

  public int weight(int node) {
    return spec(node).weight;
  }

  /** The minimum as written or, for a group that has none, the sum of its children's. */
  public long askedMinBps(int node) {
    return node == ROOT ? 0 : GroupSums.askedMinBps(spec(node), sumsOf(node));
  }

  /** The minimum after any scaling down. */
  public long minBps(int node) {
    int group = parent(node);
    return node == ROOT ? 0 : sumsOf(group).minBps(guaranteedBps(group), askedMinBps(node));
  }

  /** The node's own cap, or {@link Rates#UNLIMITED_BPS}. */
  public long capBps(int node) {
    return spec(node).capBps;
  }

  public boolean isCapped(int node) {
    return capBps(node) < Rates.UNLIMITED_BPS;
  }

  /** The papers' r: at least 1, and possibly above the cap. Spare capacity goes by it. */
  public long shareBps(int node) {
    if (node == ROOT) {
      return linkBps;
    }
    return shareBps(spec(node), sumsOf(node));
  }

  /** The rate that the node gets whatever the others do: the lower of its share and its cap. */
  public long guaranteedBps(int node) {
    return Math.min(shareBps(node), capBps(node));
  }

  /** The most that the node can keep up: the lowest cap on its path, the link's rate included. */
  public long ceilingBps(int node) {
    long ceilingBps = linkBps;
    for (int above = node; above != ROOT; ) {
      Spec spec = spec(above);
      ceilingBps = Math.min(ceilingBps, spec.capBps);
      above = spec.parent;
    }
    return ceilingBps;
  }

  public Treatment treatment(int node) {
    return Objects.requireNonNullElse(spec(node).treatment, Treatment.DEFAULT);
  }

  /** The share of each session that has this spec. */
  @API(status = INTERNAL)
  public long sessionShareBps(Spec spec) {
    return shareBps(spec, GroupSums.NONE);
  }

  /** The most that the node can get while it and its groups are rested and may burst. */
  @API(status = INTERNAL)
  public long peakBps(int node) {
    long ownBps = Math.max(capBps(node), spec(node).burstBps);
    return node == ROOT ? ownBps : Math.min(ownBps, peakBps(parent(node)));
  }

  @API(status = INTERNAL)
  public boolean has(int node) {
    return specs.get(node) != null;
  }

  @API(status = INTERNAL)
  public Spec spec(int node) {
    Spec spec = specs.get(node);
    return spec == null ? FREE : spec;
  }

  /** What the node's children add up to. A session has none. */
  @API(status = INTERNAL)
  public GroupSums sumsOf(int node) {
    GroupSums found = sums.get(node);
    return found == null ? GroupSums.NONE : found;
  }

  /** A child of the link has depth 1. */
  @API(status = INTERNAL)
  public int depth(int node) {
    return node == ROOT ? 0 : 1 + depth(parent(node));
  }

  /** What a-peq sets aside: the node's minimum, raised for a group to cover its members'. */
  @API(status = INTERNAL)
  public long reservedBps(int node) {
    long membersBps = sumsOf(node).membersMinBps();
    return Math.max(minBps(node), membersBps == 0 ? 0 : Math.min(membersBps, guaranteedBps(node)));
  }

  /** The node's {@code mk.burst} if it has mandatory frames; a group's is its members' highest. */
  @API(status = INTERNAL)
  public long mkBurstBytes(int node) {
    return GroupSums.mkBurstBytes(spec(node), sumsOf(node));
  }

  /** The sessions that have a delay bound or an (m,k) deadline, which others' rates can upset. */
  @API(status = INTERNAL)
  public IntStream promisedNodes() {
    return IntStream.rangeClosed(0, size / BLOCK_NODES)
        .filter(block -> Objects.requireNonNullElse(promises.get(block), 0) > 0)
        .flatMap(block -> IntStream.range(block * BLOCK_NODES, (block + 1) * BLOCK_NODES))
        .filter(node -> spec(node).isPromised());
  }

  /** The same rates and changed nodes, for another largest frame. */
  @API(status = INTERNAL)
  public Tree withFrameBytes(int costBytes) {
    return new Tree(specs, sums, promises, size, costBytes, null, changedNodes);
  }

  @API(status = INTERNAL)
  public TreeEditor edit() {
    return new TreeEditor(this, true);
  }

  /** As {@link #edit}, for a change of most nodes: the result is no edit of this tree. */
  @API(status = INTERNAL)
  public TreeEditor rewrite() {
    return new TreeEditor(this, false);
  }

  /** Whether one edit of the other tree gave this one. */
  @API(status = INTERNAL)
  public boolean isEditOf(Tree other) {
    return other.identity.equals(editedFrom);
  }

  /**
   * What differs from the tree that was edited: {@link #ROOT} for the link's rate, then what was
   * put, parents first, and last what was removed, children first.
   */
  @API(status = INTERNAL)
  public int[] changedNodes() {
    return changedNodes.clone();
  }

  private long shareBps(Spec spec, GroupSums below) {
    long askedBps = GroupSums.askedMinBps(spec, below);
    return sumsOf(spec.parent).shareBps(guaranteedBps(spec.parent), askedBps, spec.weight);
  }

  /** Numbers the nodes in the order that they are added. */
  public static final class Builder {
    private final TreeEditor editor;

    public Builder(long linkBps, int frameBytes) {
      var empty =
          new Tree(new Pages<>(), new Pages<>(), new Pages<>(), 1, frameBytes, null, new int[0]);
      editor = new TreeEditor(empty, false).setLinkBps(linkBps);
    }

    public int addGroup(int parent, long minBps, long capBps, int weight) {
      return add(new Spec(parent, minBps, capBps, weight, 0, 0, null));
    }

    public int addSession(int parent, long minBps, long capBps, int weight, Treatment treatment) {
      return add(new Spec(parent, minBps, capBps, weight, 0, 0, treatment));
    }

    @API(status = INTERNAL)
    public int add(Spec spec) {
      int node = editor.size();
      editor.put(node, spec);
      return node;
    }

    public Tree build() {
      return editor.build();
    }
  }
}
