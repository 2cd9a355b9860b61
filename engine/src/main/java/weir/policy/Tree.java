package weir.policy;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One direction of a policy as numbered nodes with their rates: all that a scheduler knows of it.
 *
 * <p>Node 0 is the link, and a parent's number is below its children's. Among siblings that share a
 * capacity C, each has the share {@code min + (C - sum of mins) * weight / sum of weights}, where C
 * is the rate promised to their parent. Minimums that do not fit are scaled down together.
 */
public final class Tree {
  public static final int ROOT = 0;

  /** An untagged Ethernet frame at the usual MTU, for when no port says otherwise. */
  public static final int USUAL_FRAME_BYTES = 1514;

  /** Siblings with no minimum keep one part in this many between them, so that none starves. */
  private static final int FLOOR_DIVISOR = 1_000;

  private final int frameBytes;
  private final int[] parent;
  private final int[] weight;
  private final boolean[] isSession;
  private final long[] askedMinBps;
  private final long[] minBps;
  private final long[] capBps;
  private final long[] shareBps;
  private final long[] ceilingBps;
  private final Treatment[] treatment;

  private Tree(List<NodeSpec> entries, int frameBytes) {
    this.frameBytes = frameBytes;
    parent = new int[entries.size()];
    weight = new int[size()];
    askedMinBps = new long[size()];
    capBps = new long[size()];
    treatment = new Treatment[size()];
    isSession = new boolean[size()];
    for (int node = 0; node < size(); node++) {
      NodeSpec entry = entries.get(node);
      Treatment given = entry.treatment();
      parent[node] = entry.parent();
      weight[node] = entry.weight();
      askedMinBps[node] = entry.minBps();
      capBps[node] = entry.capBps();
      isSession[node] = given != null;
      treatment[node] = given == null ? Treatment.DEFAULT : given;
    }
    minBps = new long[size()];
    shareBps = new long[size()];
    ceilingBps = new long[size()];
    divide();
  }

  public int size() {
    return parent.length;
  }

  /** The cost of the largest frame, overhead included. The papers call it Lmax. */
  public int frameBytes() {
    return frameBytes;
  }

  public long linkBps() {
    return capBps[ROOT];
  }

  /** The group above a node; -1 above the root. */
  public int parent(int node) {
    return parent[node];
  }

  /** Whether the node has a queue. Any other node is a group, which may be empty. */
  public boolean isSession(int node) {
    return isSession[node];
  }

  public int weight(int node) {
    return weight[node];
  }

  /** The minimum as written or, for a group that has none, the sum of its children's. */
  public long askedMinBps(int node) {
    return askedMinBps[node];
  }

  /** The minimum after any scaling down. */
  public long minBps(int node) {
    return minBps[node];
  }

  /** The node's own cap, or {@link Rates#UNLIMITED_BPS}. */
  public long capBps(int node) {
    return capBps[node];
  }

  public boolean isCapped(int node) {
    return capBps[node] < Rates.UNLIMITED_BPS;
  }

  /** The papers' r: at least 1, and possibly above the cap. Spare capacity goes by it. */
  public long shareBps(int node) {
    return shareBps[node];
  }

  /** The rate that the node gets whatever the others do: the lower of its share and its cap. */
  public long guaranteedBps(int node) {
    return Math.min(shareBps[node], capBps[node]);
  }

  /** The most that the node can get: the lowest cap on its path, the link's rate included. */
  public long ceilingBps(int node) {
    return ceilingBps[node];
  }

  public Treatment treatment(int node) {
    return treatment[node];
  }

  private void divide() {
    long[] childMinsBps = new long[size()];
    long[] childWeights = new long[size()];
    boolean[] hasChildWithoutMin = new boolean[size()];
    for (int node = size() - 1; node > ROOT; node--) {
      long askedBps = askedMinBps[node] > 0 ? askedMinBps[node] : childMinsBps[node];
      askedMinBps[node] = Math.min(askedBps, capBps[node]);
      childMinsBps[parent[node]] += askedMinBps[node];
      childWeights[parent[node]] += weight[node];
      hasChildWithoutMin[parent[node]] |= askedMinBps[node] == 0;
    }
    shareBps[ROOT] = linkBps();
    ceilingBps[ROOT] = linkBps();
    for (int node = ROOT + 1; node < size(); node++) {
      int group = parent[node];
      long capacityBps = guaranteedBps(group);
      long floorBps = hasChildWithoutMin[group] ? capacityBps / FLOOR_DIVISOR : 0;
      long bookedBps = Math.min(childMinsBps[group], capacityBps - floorBps);
      minBps[node] = part(bookedBps, askedMinBps[node], childMinsBps[group]);
      long spareBps = part(capacityBps - bookedBps, weight[node], childWeights[group]);
      shareBps[node] = Math.max(1, minBps[node] + spareBps);
      ceilingBps[node] = Math.min(capBps[node], ceilingBps[group]);
    }
  }

  /** {@code whole * numerator / denominator}, rounded down, where the product may pass 64 bits. */
  private static long part(long whole, long numerator, long denominator) {
    if (denominator == 0) {
      return 0;
    }
    if (Math.multiplyHigh(whole, numerator) == 0 && whole * numerator >= 0) {
      return whole * numerator / denominator;
    }
    return BigInteger.valueOf(whole)
        .multiply(BigInteger.valueOf(numerator))
        .divide(BigInteger.valueOf(denominator))
        .longValueExact();
  }

  private record NodeSpec(
      int parent, long minBps, long capBps, int weight, @Nullable Treatment treatment) {}

  /** Numbers the nodes in the order that they are added. */
  public static final class Builder {
    private final List<NodeSpec> entries = new ArrayList<>();
    private final int frameBytes;

    public Builder(long linkBps, int frameBytes) {
      this.frameBytes = frameBytes;
      entries.add(new NodeSpec(-1, 0, linkBps, 1, null));
    }

    public int addGroup(int parent, long minBps, long capBps, int weight) {
      return add(new NodeSpec(parent, minBps, capBps, weight, null));
    }

    public int addSession(int parent, long minBps, long capBps, int weight, Treatment treatment) {
      return add(new NodeSpec(parent, minBps, capBps, weight, treatment));
    }

    public Tree build() {
      return new Tree(entries, frameBytes);
    }

    private int add(NodeSpec entry) {
      entries.add(entry);
      return entries.size() - 1;
    }
  }
}
