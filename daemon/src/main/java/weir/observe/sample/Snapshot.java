package weir.observe.sample;

import java.nio.LongBuffer;
import java.util.function.IntFunction;
import weir.frame.DropReason;
import weir.observe.Observed;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.shape.SessionCounts;

/** A copy of every node's running totals, in one direction. */
public final class Snapshot {
  private static final int FIELDS = NodeTotal.values().length;

  public final SessionCounts counts;
  public final Outline outline;
  public final LinkReading link;
  final LongBuffer totals;

  /** What is copied. */
  enum NodeTotal {
    COST_BYTES,
    OVER_CAP_BYTES,
    FRAMES,
    DELAY_NANOS,
    MARKS,
    DROPS,
    POLICED
  }

  /** Asks {@code memory} for room for so many numbers. */
  public Snapshot(
      Observed daemon, Direction direction, IntFunction<LongBuffer> memory, long nowNanos) {
    counts = daemon.shaper(direction).sessions();
    outline = counts.plan().outline();
    link = LinkReading.take(daemon, direction, nowNanos);
    totals = memory.apply(FIELDS * outline.size());
    for (int node = 0; node < outline.size(); node++) {
      set(NodeTotal.COST_BYTES, node, counts.sentCostBytes(node));
      set(NodeTotal.OVER_CAP_BYTES, node, counts.overCapBytes(node));
      set(NodeTotal.FRAMES, node, counts.sentFrames(node));
      set(NodeTotal.DELAY_NANOS, node, counts.delayNanos(node));
      set(NodeTotal.MARKS, node, counts.markedFrames(node));
      set(NodeTotal.DROPS, node, counts.droppedFrames(node));
      set(NodeTotal.POLICED, node, counts.droppedFrames(node, DropReason.POLICED));
    }
  }

  /** Whether a node is the same member here as in another snapshot of the same numbering. */
  public boolean hasNodeOf(Snapshot other, int node) {
    return node < outline.size() && outline.serial(node) == other.outline.serial(node);
  }

  long get(NodeTotal total, int node) {
    return totals.get(FIELDS * node + total.ordinal());
  }

  private void set(NodeTotal total, int node, long value) {
    totals.put(FIELDS * node + total.ordinal(), value);
  }
}
