package weir.fleet.share;

import java.util.Arrays;

/**
 * The max-min fair split of one cap among the nodes that are in contact, which each of them works
 * out alike from the same needs. Rates are in units of which every node owns one {@link #SLICE}.
 */
final class Split {
  static final int SLICE = 60_000;

  /** The need of a node that could use all of a cap. Needs are fractions of this. */
  static final int WHOLE = 65_535;

  /** What an idle node keeps of its slice, so that a new flow gets through and shows its need. */
  static final int RESERVE = SLICE / 100;

  /** While a cap has room, a node gets up to this many times its need, to grow into. */
  static final int HEADROOM = 2;

  private double[] parts = new double[8];
  private double[] sorted = new double[8];
  private int count;
  private int nodes;
  private double spareSum;

  /** Whether a need is one that a node's own slice does not cover with room to grow. */
  static boolean isPressing(double need, int nodes) {
    return HEADROOM * need * nodes > WHOLE;
  }

  /** Starts again, for a fleet of so many nodes. */
  void clear(int fleetNodes) {
    nodes = fleetNodes;
    count = 0;
  }

  /** Adds a node. They are numbered from zero, in this order. */
  void add(int need) {
    if (count == parts.length) {
      parts = Arrays.copyOf(parts, 2 * count);
      sorted = new double[2 * count];
    }
    parts[count++] = (double) need / WHOLE * nodes * SLICE;
  }

  /** Splits the slices of the nodes that were added, and of so many more that are idle. */
  void solve(int idleNodes) {
    double available = (double) count * SLICE + (double) idleNodes * (SLICE - RESERVE);
    double needed = 0;
    for (int i = 0; i < count; i++) {
      needed += parts[i];
    }
    double headroom = Math.max(1, Math.min(HEADROOM, available / needed));
    for (int i = 0; i < count; i++) {
      parts[i] = Math.max(RESERVE, headroom * parts[i]);
    }
    double level = level(available);
    spareSum = (double) idleNodes * (SLICE - RESERVE);
    for (int i = 0; i < count; i++) {
      parts[i] = Math.min(parts[i], level);
      spareSum += spare(i);
    }
  }

  /** How much of its slice a node can do without. */
  int spare(int node) {
    return (int) Math.max(0, SLICE - parts[node]);
  }

  /** What a borrower lacks comes from all lenders, in proportion to what each can spare. */
  int loan(int lender, int borrower) {
    int spare = spare(lender);
    return spare == 0 ? 0 : (int) (Math.max(0, parts[borrower] - SLICE) * spare / spareSum);
  }

  /** The most that any node may have, for the parts to fit. */
  private double level(double available) {
    System.arraycopy(parts, 0, sorted, 0, count);
    Arrays.sort(sorted, 0, count);
    double left = available;
    for (int i = 0; i < count; i++) {
      if (sorted[i] * (count - i) > left) {
        return left / (count - i);
      }
      left -= sorted[i];
    }
    return available;
  }
}
