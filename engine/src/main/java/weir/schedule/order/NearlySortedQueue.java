package weir.schedule.order;

/**
 * A {@link Heap} for keys that mostly come in order, as those of equal siblings do. A key that is
 * not below the last one joins a plain queue at constant amortised cost, and only the others are
 * sorted. The order is exactly the heap's.
 *
 * <p>It shares its array of positions as heaps do.
 */
public final class NearlySortedQueue {
  /** The link's number, which is never queued. */
  private static final int GONE = 0;

  private final Heap others;
  private final int[] positions;

  // A ring, in which a node that left out of turn leaves a gap. Its head is never a gap.
  private long[] keys;
  private int[] nodes;
  private int head;
  private int span;
  private int queued;
  private int size;

  private int lastNode;
  private long lastKey;

  /** How many places from the head on have been told of. */
  private int foreseen;

  public NearlySortedQueue(int capacity, int[] positions) {
    others = new Heap(capacity, positions);
    this.positions = positions;
    keys = new long[capacity];
    nodes = new int[capacity];
  }

  /** Allocates room for so many nodes, which a step puts in use. */
  public void reserve(int count, Steps steps) {
    others.reserve(count, steps);
    if (count > keys.length) {
      long[] moreKeys = new long[Steps.withHeadroom(count)];
      int[] moreNodes = new int[moreKeys.length];
      steps.add(nowNanos -> moveTo(moreKeys, moreNodes));
    }
  }

  public boolean isEmpty() {
    return size == 0;
  }

  public int size() {
    return size;
  }

  public int top() {
    return isQueueFirst() ? nodes[head] : others.top();
  }

  public long topKey() {
    return isQueueFirst() ? keys[head] : others.topKey();
  }

  /** Whether a clock has reached the least key. */
  public boolean isDue(long clock) {
    return size > 0 && topKey() - clock <= 0;
  }

  /** Adds the node, or gives it a new key. */
  public void put(int node, long key) {
    boolean wasQueued = dequeue(node);
    if (queued == nodes.length) {
      moveTo(new long[Steps.withHeadroom(queued)], new int[Steps.withHeadroom(queued)]);
    }
    if (span < nodes.length && (queued == 0 || Heap.order(key, node, lastKey, lastNode) >= 0)) {
      if (!wasQueued) {
        others.remove(node);
      }
      enqueue(node, key);
    } else {
      others.put(node, key);
    }
    size = queued + others.size();
  }

  /** Does nothing if the node is not here. */
  public void remove(int node) {
    if (!dequeue(node)) {
      others.remove(node);
    }
    size = queued + others.size();
  }

  /**
   * Makes sure that this many nodes behind the head have been told of. It tells of few more, since
   * what is fetched long before its turn is lost again.
   */
  public void foresee(Lookahead lookahead, int count) {
    if (foreseen <= count && lookahead.isFor(nodes.length)) {
      int end = Math.min(span, Math.max(count + 1, foreseen + Lookahead.BATCH));
      for (; foreseen < end && lookahead.hasRoom(); foreseen++) {
        if (nodes[afterHead(foreseen)] != GONE) {
          lookahead.add(nodes[afterHead(foreseen)]);
        }
      }
    }
  }

  private void moveTo(long[] moreKeys, int[] moreNodes) {
    if (moreKeys.length <= keys.length) {
      return;
    }
    for (int from = 0, to = 0; from < span; from++) {
      int node = nodes[afterHead(from)];
      if (node != GONE) {
        moreKeys[to] = keys[afterHead(from)];
        moreNodes[to] = node;
        positions[node] = to++;
      }
    }
    keys = moreKeys;
    nodes = moreNodes;
    head = 0;
    span = queued;
    foreseen = 0;
  }

  private boolean isQueueFirst() {
    return size == queued
        || (queued > 0 && Heap.order(keys[head], nodes[head], others.topKey(), others.top()) < 0);
  }

  private void enqueue(int node, long key) {
    int position = afterHead(span++);
    keys[position] = key;
    nodes[position] = node;
    positions[node] = position;
    queued++;
    lastKey = key;
    lastNode = node;
  }

  /** Returns whether the node was in the queue. */
  private boolean dequeue(int node) {
    if (queued == 0) {
      return false;
    }
    int position = nodes[head] == node ? head : positions[node];
    if (position >= nodes.length || nodes[position] != node) {
      return false;
    }
    nodes[position] = GONE;
    queued--;
    while (span > 0 && nodes[head] == GONE) {
      head = afterHead(1);
      span--;
      foreseen = Math.max(0, foreseen - 1);
    }
    return true;
  }

  private int afterHead(int places) {
    int position = head + places;
    return position < nodes.length ? position : position - nodes.length;
  }
}
