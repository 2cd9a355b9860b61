package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Collections;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.frame.DropReason;

/**
 * The counters of every session and group in one direction, under one plan.
 *
 * <p>A frame counts for its session and for each group above it, so a group's totals stand when a
 * member leaves. Only the packet loop writes; other threads read without locks and may be a moment
 * behind. Counters follow their name through a change, and a place starts again at zero with each
 * new host. A removed member's stay until a later change gives its node to another.
 */
public final class SessionCounts {
  private final Plan plan;
  private final CounterTable table;
  final HostTables tables;

  SessionCounts(Plan plan, CounterTable table, HostTables tables) {
    this.plan = plan;
    this.table = table;
    this.tables = tables;
  }

  /** The plan whose node numbers these counters go by. The root has none: see the link's. */
  public Plan plan() {
    return plan;
  }

  /** In the order of the outline's {@code hostPlaces}. */
  public List<HostTable> hostTables() {
    return Collections.unmodifiableList(tables.all());
  }

  @Nullable HostTable hostTable(int node) {
    return tables.get(node);
  }

  /** Stands for exempt traffic, which has counters and no place in the tree. */
  public int exemptNode() {
    return table.exemptNode();
  }

  /** Stands for the control traffic that went first. Each such frame counts for its session too. */
  public int controlNode() {
    return table.controlNode();
  }

  public long sentFrames(int node) {
    return table.get(node, CounterTable.SENT_FRAMES);
  }

  /** The length of the frames sent, without the link's overhead. */
  public long sentBytes(int node) {
    return table.get(node, CounterTable.SENT_BYTES);
  }

  /** The cost of the frames sent, with overhead and framing: what rates are counted in. */
  @API(status = INTERNAL)
  public long sentCostBytes(int node) {
    return table.get(node, CounterTable.SENT_COST_BYTES);
  }

  /** While only observing: the cost of the frames that a cap or a policer would have kept back. */
  @API(status = INTERNAL)
  public long overCapBytes(int node) {
    return table.rare(node, CounterTable.OVER_CAP_BYTES);
  }

  /** The time that the frames sent had spent queued, summed. */
  public long delayNanos(int node) {
    return table.get(node, CounterTable.DELAY_NANOS);
  }

  /** The cost of the frames now queued, overhead included. */
  public long queuedBytes(int node) {
    return table.queuedBytes(node);
  }

  public long droppedFrames(int node, DropReason reason) {
    return table.rare(node, reason.ordinal());
  }

  public long droppedFrames(int node) {
    long frames = 0;
    for (int field = 0; field < CounterTable.MARKED; field++) {
      frames += table.rare(node, field);
    }
    return frames;
  }

  /** Frames given an ECN mark. */
  public long markedFrames(int node) {
    return table.rare(node, CounterTable.MARKED);
  }

  /** Under mk-wfq: windows of k frames, one for each frame. */
  public long windows(int node) {
    return table.rare(node, CounterTable.WINDOWS);
  }

  /** Under mk-wfq: windows with fewer than m frames on time. */
  public long violatedWindows(int node) {
    return table.rare(node, CounterTable.VIOLATED_WINDOWS);
  }

  public long mandatoryLateFrames(int node) {
    return table.rare(node, CounterTable.MANDATORY_LATE);
  }
}
