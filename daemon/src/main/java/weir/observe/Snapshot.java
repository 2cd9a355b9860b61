package weir.observe;

import java.nio.LongBuffer;
import java.util.function.IntFunction;
import weir.frame.DropReason;
import weir.policy.Direction;
import weir.shape.SessionCounts;

/** A copy of every node's running totals, in one direction. */
final class Snapshot {
  private static final int FIELDS = Total.values().length;

  final SessionCounts counts;
  final LinkReading link;
  private final LongBuffer totals;

  /** What is copied. */
  enum Total {
    BYTES,
    FRAMES,
    DELAY_NANOS,
    MARKS,
    DROPS,
    POLICED
  }

  /** Asks {@code memory} for room for so many numbers. */
  Snapshot(Observed daemon, Direction direction, IntFunction<LongBuffer> memory, long nowNanos) {
    counts = daemon.shaper(direction).sessions();
    link = LinkReading.take(daemon, direction, nowNanos);
    int nodes = counts.plan().outline().size();
    totals = memory.apply(FIELDS * nodes);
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
    return totals.get(FIELDS * node + total.ordinal());
  }

  private void set(Total total, int node, long value) {
    totals.put(FIELDS * node + total.ordinal(), value);
  }
}
