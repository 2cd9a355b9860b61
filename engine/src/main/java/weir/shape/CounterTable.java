package weir.shape;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.policy.Tree;

/**
 * The storage behind {@link SessionCounts}, which outlives the edits of a plan. What is added to a
 * node is added to every group above it.
 *
 * <p>What every frame touches lies in one row of 40 bytes. Drops, marks and the like lie apart, a
 * page for each counter of 256 nodes. Most of those stay zero in a large policy, so there a page is
 * made when it is first needed. That happens once for each page, and never again.
 */
final class CounterTable {
  // The fields of a row.
  static final int SENT_FRAMES = 0;
  static final int SENT_BYTES = 1;
  static final int SENT_COST_BYTES = 2;
  static final int DELAY_NANOS = 3;

  /** The node's parent in the high half, so that a frame's way up reads nothing else. */
  private static final int QUEUED_BYTES = 4;

  private static final int ROW = 5;

  // The rare counters, after one for each reason to drop.
  static final int MARKED = DropReason.values().length;
  static final int WINDOWS = MARKED + 1;
  static final int VIOLATED_WINDOWS = MARKED + 2;
  static final int MANDATORY_LATE = MARKED + 3;
  static final int OVER_CAP_BYTES = MARKED + 4;
  private static final int RARE_FIELDS = MARKED + 5;

  private static final int PAGE_BITS = 8;
  private static final int PAGE_NODES = 1 << PAGE_BITS;

  /** Up to this many nodes, every page is made at the start. */
  private static final int MAX_PREALLOCATED_NODES = 1 << 15;

  private final int capacity;
  private final long[] rows;
  private final long[] @Nullable [] pages;

  CounterTable(Tree tree) {
    capacity = tree.size() + tree.size() / 8 + 64;
    rows = new long[ROW * (controlNode() + 1)];
    pages = new long[RARE_FIELDS * (controlNode() / PAGE_NODES + 1)][];
    if (capacity <= MAX_PREALLOCATED_NODES) {
      Arrays.setAll(pages, page -> new long[PAGE_NODES]);
    }
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      setParent(node, tree.parent(node));
    }
  }

  /** How many nodes a tree may grow to. */
  int capacity() {
    return capacity;
  }

  int exemptNode() {
    return capacity;
  }

  int controlNode() {
    return capacity + 1;
  }

  long get(int node, int field) {
    return rows[ROW * node + field];
  }

  long queuedBytes(int node) {
    return rows[ROW * node + QUEUED_BYTES] & 0xffff_ffffL;
  }

  long rare(int node, int field) {
    long[] page = pages[pageOf(node, field)];
    return page == null ? 0 : page[node % PAGE_NODES];
  }

  /** Reads both ends of these nodes' rows, which brings them into the cache. */
  long fetch(int[] nodes, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += get(nodes[i], SENT_FRAMES) + get(nodes[i], QUEUED_BYTES);
    }
    return sum;
  }

  void addSent(int session, int frames, int bytes, int costBytes, long delayNanos) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      rows[ROW * node + SENT_FRAMES] += frames;
      rows[ROW * node + SENT_BYTES] += bytes;
      rows[ROW * node + SENT_COST_BYTES] += costBytes;
      rows[ROW * node + DELAY_NANOS] += delayNanos;
    }
  }

  void addQueued(int session, long costBytes) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      rows[ROW * node + QUEUED_BYTES] += costBytes;
    }
  }

  void addRare(int session, int field, long amount) {
    for (int node = session; node > Tree.ROOT; node = parent(node)) {
      addOwnRare(node, field, amount);
    }
  }

  /** The node must have nothing queued. */
  void setParent(int node, int parent) {
    rows[ROW * node + QUEUED_BYTES] = (long) parent << 32;
  }

  /** Starts the node's totals again. */
  void clear(int node) {
    Arrays.fill(rows, ROW * node, ROW * node + QUEUED_BYTES, 0);
    for (int field = 0; field < RARE_FIELDS; field++) {
      addOwnRare(node, field, -rare(node, field));
    }
  }

  /** Adds a node's totals from another table to it alone. What is queued is counted as it moves. */
  void adopt(CounterTable previous, int previousNode, int node) {
    for (int field = 0; field < QUEUED_BYTES; field++) {
      rows[ROW * node + field] += previous.get(previousNode, field);
    }
    for (int field = 0; field < RARE_FIELDS; field++) {
      addOwnRare(node, field, previous.rare(previousNode, field));
    }
  }

  private void addOwnRare(int node, int field, long amount) {
    if (amount == 0) {
      return;
    }
    long[] page = pages[pageOf(node, field)];
    if (page == null) {
      page = new long[PAGE_NODES];
      pages[pageOf(node, field)] = page;
    }
    page[node % PAGE_NODES] += amount;
  }

  private static int pageOf(int node, int field) {
    return RARE_FIELDS * (node >>> PAGE_BITS) + field;
  }

  private int parent(int node) {
    return (int) (rows[ROW * node + QUEUED_BYTES] >>> 32);
  }
}
