package weir.schedule.order;

import weir.schedule.Scheduler;

/**
 * The nodes that are next in a long line. Their state has left the cache since their last turn, and
 * fetched together, its misses overlap. It never changes who is served.
 */
public final class Lookahead {
  /** With more lines than this, what was fetched for one would be gone again before its turn. */
  private static final int MOST_LINES = 64;

  /** A smaller tree stays in the cache. */
  private static final int LEAST_NODES = 1_024;

  /** About as many nodes as a core can fetch at once. */
  static final int BATCH = 16;

  private final int[] nodes = new int[Scheduler.MOST_FORESEEN];
  private final int leastLineNodes;
  private int size;

  public Lookahead(int nodeCount) {
    leastLineNodes = nodeCount < LEAST_NODES ? Integer.MAX_VALUE : nodeCount / MOST_LINES;
  }

  /** Whether a line that is for so many nodes should tell of its next ones. */
  boolean isFor(int lineNodes) {
    return lineNodes >= leastLineNodes;
  }

  boolean hasRoom() {
    return size < nodes.length;
  }

  void add(int node) {
    if (hasRoom()) {
      nodes[size++] = node;
    }
  }

  /** Whether there are enough nodes to be worth fetching. */
  public boolean hasBatch() {
    return size >= BATCH;
  }

  public int size() {
    return size;
  }

  public int get(int index) {
    return nodes[index];
  }

  public void clear() {
    size = 0;
  }
}
