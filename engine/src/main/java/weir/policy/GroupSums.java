package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.TreeMap;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What the children of one group of a {@link Tree} add up to, and how its capacity is divided among
 * them. Only the {@link TreeEditor} that made it changes it, and only before its tree is built.
 */
@API(status = INTERNAL)
public final class GroupSums {
  static final GroupSums NONE = new GroupSums(new Object());

  /** Siblings with no minimum keep one part in this many between them, so that none starves. */
  private static final int FLOOR_DIVISOR = 1_000;

  final Object owner;
  private int children;
  private long minsBps;
  private long coveringMinsBps;
  private long weights;
  private long weightsWithoutMin;
  private long mkBurstsBytes;
  private long highestMkBurstBytes;

  /** How many children have each (m,k) burst, so that the highest is known when one leaves. */
  private @Nullable TreeMap<Long, Integer> mkBursts;

  private GroupSums(Object owner) {
    this.owner = owner;
  }

  public int children() {
    return children;
  }

  /** The children's minimums, as asked for. */
  public long minsBps() {
    return minsBps;
  }

  public boolean hasChildWithoutMin() {
    return weightsWithoutMin > 0;
  }

  /** The sum of the children's {@link Tree#mkBurstBytes}. */
  public long mkBurstsBytes() {
    return mkBurstsBytes;
  }

  /** What the children with no minimum have between them, out of the group's guaranteed rate. */
  public long withoutMinBps(long capacityBps) {
    long spareBps = capacityBps - bookedBps(capacityBps);
    return Math.max(floorBps(capacityBps), part(spareBps, weightsWithoutMin, weights));
  }

  long membersMinBps() {
    return coveringMinsBps + floorBps(coveringMinsBps);
  }

  long minBps(long capacityBps, long askedMinBps) {
    return part(bookedBps(capacityBps), askedMinBps, minsBps);
  }

  long shareBps(long capacityBps, long askedMinBps, int weight) {
    long spareBps = capacityBps - bookedBps(capacityBps);
    long floorBps = floorBps(capacityBps);
    long extraBps;
    if (part(spareBps, weightsWithoutMin, weights) >= floorBps) {
      extraBps = part(spareBps, weight, weights);
    } else if (askedMinBps == 0) {
      extraBps = part(floorBps, weight, weightsWithoutMin);
    } else {
      extraBps = part(spareBps - floorBps, weight, weights - weightsWithoutMin);
    }
    return Math.max(1, minBps(capacityBps, askedMinBps) + extraBps);
  }

  GroupSums copyFor(Object newOwner) {
    var copy = new GroupSums(newOwner);
    copy.children = children;
    copy.minsBps = minsBps;
    copy.coveringMinsBps = coveringMinsBps;
    copy.weights = weights;
    copy.weightsWithoutMin = weightsWithoutMin;
    copy.mkBurstsBytes = mkBurstsBytes;
    copy.highestMkBurstBytes = highestMkBurstBytes;
    copy.mkBursts = mkBursts == null ? null : new TreeMap<>(mkBursts);
    return copy;
  }

  /** Adds a child, given what its own children add up to, or with a sign of -1 takes it out. */
  void count(Tree.Spec child, GroupSums below, int sign) {
    long askedBps = askedMinBps(child, below);
    children += sign;
    minsBps += sign * askedBps;
    coveringMinsBps += sign * coveringMinBps(child, below);
    weights += (long) sign * child.weight();
    weightsWithoutMin += askedBps == 0 ? (long) sign * child.weight() : 0;
    long burstBytes = mkBurstBytes(child, below);
    if (burstBytes > 0) {
      mkBurstsBytes += sign * burstBytes;
      mkBursts = mkBursts == null ? new TreeMap<>() : mkBursts;
      mkBursts.merge(burstBytes, sign, (had, step) -> had + step == 0 ? null : had + step);
      highestMkBurstBytes = mkBursts.isEmpty() ? 0 : mkBursts.lastKey();
    }
  }

  static long askedMinBps(Tree.Spec node, GroupSums below) {
    return Math.min(node.minBps() > 0 ? node.minBps() : below.minsBps, node.capBps());
  }

  private static long coveringMinBps(Tree.Spec node, GroupSums below) {
    return Math.min(Math.max(node.minBps(), below.membersMinBps()), node.capBps());
  }

  static long mkBurstBytes(Tree.Spec node, GroupSums below) {
    Treatment.Mk mk = node.treatment() == null ? null : node.treatment().mk();
    boolean hasMandatory = mk != null && (mk.m() > 0 || !mk.mandatoryDscps().isEmpty());
    return mk != null && hasMandatory ? mk.burstBytes() : below.highestMkBurstBytes;
  }

  private long floorBps(long capacityBps) {
    return hasChildWithoutMin() ? capacityBps / FLOOR_DIVISOR : 0;
  }

  private long bookedBps(long capacityBps) {
    return Math.min(minsBps, capacityBps - floorBps(capacityBps));
  }

  /** {@code whole * numerator / denominator}, rounded down, where the product may pass 64 bits. */
  private static long part(long whole, long numerator, long denominator) {
    if (denominator == 0) {
      return 0;
    }
    long estimate = (long) ((double) whole * numerator / denominator);
    // The estimate is off by one at most, so the remainder is right although both products wrap.
    long remainder = whole * numerator - estimate * denominator;
    return remainder < 0 ? estimate - 1 : remainder >= denominator ? estimate + 1 : estimate;
  }
}
