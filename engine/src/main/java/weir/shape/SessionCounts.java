package weir.shape;

import java.util.Arrays;
import java.util.List;
import weir.classify.HostTable;
import weir.frame.DropReason;
import weir.policy.Tree;

/**
 * The counters of every session and group in one direction, under one plan.
 *
 * <p>A frame counts for its session and for each group above it, so a group's totals stand when a
 * member leaves. Only the packet loop writes; other threads read without locks and may be a moment
 * behind. Counters follow their name through a reload, and a place starts again at zero with each
 * new host.
 */
public final class SessionCounts {
  // What every frame touches lies together, and the rest apart.
  private static final int SENT_FRAMES = 0;
  private static final int SENT_BYTES = 1;
  private static final int DELAY = 2;
  private static final int QUEUED_BYTES = 3;
  private static final int BUSY_FIELDS = 4;

  private static final int MARKED = DropReason.values().length;
  private static final int WINDOWS = MARKED + 1;
  private static final int VIOLATED_WINDOWS = MARKED + 2;
  private static final int MANDATORY_LATE = MARKED + 3;
  private static final int RARE_FIELDS = MARKED + 4;

  private final Plan plan;
  private final Tree tree;
  private final List<HostTable> hostTables;
  private final long[] busy;

  /** By field, since every thread may have to wait while one huge array is cleared. */
  private final long[][] rare = new long[RARE_FIELDS][];

  SessionCounts(Plan plan, Tree tree, List<HostTable> hostTables) {
    this.plan = plan;
    this.tree = tree;
    this.hostTables = hostTables;
    busy = new long[BUSY_FIELDS * (controlNode() + 1)];
    Arrays.setAll(rare, field -> new long[controlNode() + 1]);
  }

  /** The plan whose node numbers these counters go by. The root has none: see the link's. */
  public Plan plan() {
    return plan;
  }

  /** In the order of the outline's {@code hostPlaces}. */
  public List<HostTable> hostTables() {
    return hostTables;
  }

  /** Stands for exempt traffic, which has counters and no place in the tree. */
  public int exemptNode() {
    return tree.size();
  }

  /** Stands for the control traffic that went first. */
  public int controlNode() {
    return tree.size() + 1;
  }

  public long sentFrames(int node) {
    return busy[BUSY_FIELDS * node + SENT_FRAMES];
  }

  /** The length of the frames sent, without the link's overhead. */
  public long sentBytes(int node) {
    return busy[BUSY_FIELDS * node + SENT_BYTES];
  }

  /** The time that the frames sent had spent queued, summed. */
  public long delayNanos(int node) {
    return busy[BUSY_FIELDS * node + DELAY];
  }

  /** The cost of the frames now queued, overhead included. */
  public long queuedBytes(int node) {
    return busy[BUSY_FIELDS * node + QUEUED_BYTES];
  }

  public long droppedFrames(int node, DropReason reason) {
    return rare[reason.ordinal()][node];
  }

  public long droppedFrames(int node) {
    long frames = 0;
    for (int field = 0; field < MARKED; field++) {
      frames += rare[field][node];
    }
    return frames;
  }

  /** Frames given an ECN mark. */
  public long markedFrames(int node) {
    return rare[MARKED][node];
  }

  /** Under mk-wfq: windows of k frames, one for each frame. */
  public long windows(int node) {
    return rare[WINDOWS][node];
  }

  /** Under mk-wfq: windows with fewer than m frames on time. */
  public long violatedWindows(int node) {
    return rare[VIOLATED_WINDOWS][node];
  }

  public long mandatoryLateFrames(int node) {
    return rare[MANDATORY_LATE][node];
  }

  /** Reads the counters that these nodes' frames will touch, which brings them into the cache. */
  long fetch(int[] nodes, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += sentFrames(nodes[i]) + queuedBytes(nodes[i]) + parent(nodes[i]);
    }
    return sum;
  }

  void addSent(int session, int frames, int bytes, long delayNanos) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      busy[BUSY_FIELDS * node + SENT_FRAMES] += frames;
      busy[BUSY_FIELDS * node + SENT_BYTES] += bytes;
      busy[BUSY_FIELDS * node + DELAY] += delayNanos;
    }
  }

  void addQueued(int session, int costBytes) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      busy[BUSY_FIELDS * node + QUEUED_BYTES] += costBytes;
    }
  }

  void addDropped(int session, int frames, DropReason reason) {
    addRare(session, reason.ordinal(), frames);
  }

  void addMarked(int session) {
    addRare(session, MARKED, 1);
  }

  void addWindow(int session, boolean isViolated) {
    addRare(session, WINDOWS, 1);
    addRare(session, VIOLATED_WINDOWS, isViolated ? 1 : 0);
  }

  void addMandatoryLate(int session) {
    addRare(session, MANDATORY_LATE, 1);
  }

  void clear(int node) {
    Arrays.fill(busy, BUSY_FIELDS * node, BUSY_FIELDS * (node + 1), 0);
    for (long[] field : rare) {
      field[node] = 0;
    }
  }

  /** Copies a run of nodes' totals. What is queued is counted again as it is moved. */
  void adopt(SessionCounts previous, int previousNode, int node, int count) {
    System.arraycopy(
        previous.busy, BUSY_FIELDS * previousNode, busy, BUSY_FIELDS * node, BUSY_FIELDS * count);
    for (int field = 0; field < RARE_FIELDS; field++) {
      System.arraycopy(previous.rare[field], previousNode, rare[field], node, count);
    }
    for (int i = node; i < node + count; i++) {
      busy[BUSY_FIELDS * i + QUEUED_BYTES] = 0;
    }
  }

  private void addRare(int session, int field, int amount) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      rare[field][node] += amount;
    }
  }

  private int parent(int node) {
    return node < tree.size() ? tree.parent(node) : Tree.ROOT;
  }
}
