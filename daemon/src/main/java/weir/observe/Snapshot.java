package weir.observe;

import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.policy.Direction;
import weir.shape.SessionCounts;

/** A copy of every node's running totals, in one direction. */
final class Snapshot {
  private static final int FIELDS = Total.values().length;

  final SessionCounts counts;
  final LinkReading link;
  private final long[] totals;

  /** What is copied. */
  enum Total {
    BYTES,
    FRAMES,
    DELAY_NANOS,
    MARKS,
    DROPS,
    POLICED
  }

  /** Reuses the memory of a spent snapshot: megabytes of garbage would pause the packet loops. */
  Snapshot(Observed daemon, Direction direction, @Nullable Snapshot spent, long nowNanos) {
    counts = daemon.shaper(direction).sessions();
    link = LinkReading.take(daemon, direction, nowNanos);
    int nodes = counts.plan().outline().size();
    totals =
        spent != null && spent.totals.length == FIELDS * nodes
            ? spent.totals
            : new long[FIELDS * nodes];
    for (int node = 0; node < nodes; node++) {
      set(Total.BYTES, node, counts.sentBytes(node));
      set(Total.FRAMES, node, counts.sentFrames(node));
      set(Total.DELAY_NANOS, node, counts.delayNanos(node));
      set(Total.MARKS, node, counts.markedFrames(node));
      set(Total.DROPS, node, counts.droppedFrames(node));
      set(Total.POLICED, node, counts.droppedFrames(node, DropReason.POLICED));
    }
  }

  long get(Total total, int node) {
    return totals[FIELDS * node + total.ordinal()];
  }

  private void set(Total total, int node, long value) {
    totals[FIELDS * node + total.ordinal()] = value;
  }
}
