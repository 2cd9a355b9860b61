package weir.schedule.order;

/**
 * A 4-ary min-heap of node numbers that can re-key or remove any member. Keys may wrap, and ties go
 * to the lower number.
 *
 * <p>Heaps may share one array of positions, as long as a node is in only one of them at a time. A
 * heap that is full grows, which {@link #reserve} is there to forestall.
 */
public final class Heap {
  private static final int ARITY = 4;

  private final int[] positions;
  private long[] keys;
  private int[] nodes;
  private int size;

  public Heap(int capacity, int[] positions) {
    keys = new long[capacity];
    nodes = new int[capacity];
    this.positions = positions;
  }

  /** Allocates room for so many nodes, which a step puts in use. */
  public void reserve(int count, Steps steps) {
    if (count > keys.length) {
      long[] moreKeys = new long[Steps.withHeadroom(count)];
      int[] moreNodes = new int[moreKeys.length];
      steps.add(nowNanos -> moveTo(moreKeys, moreNodes));
    }
  }

  public boolean isEmpty() {
    return size == 0;
  }

  int size() {
    return size;
  }

  public int top() {
    return nodes[0];
  }

  public long topKey() {
    return keys[0];
  }

  /** Whether a clock has reached the least key. */
  boolean isDue(long clock) {
    return size > 0 && keys[0] - clock <= 0;
  }

  /** Adds the node, or gives it a new key. */
  public void put(int node, long key) {
    settle(contains(node) ? positions[node] : newPosition(), node, key);
  }

  /** Does nothing if the node is not here. */
  public void remove(int node) {
    if (contains(node)) {
      removeAt(positions[node]);
    }
  }

  int pop() {
    int node = nodes[0];
    removeAt(0);
    return node;
  }

  private boolean contains(int node) {
    return size > 0 && positions[node] < size && nodes[positions[node]] == node;
  }

  private int newPosition() {
    if (size == keys.length) {
      moveTo(new long[Steps.withHeadroom(size)], new int[Steps.withHeadroom(size)]);
    }
    return size++;
  }

  private void moveTo(long[] moreKeys, int[] moreNodes) {
    if (moreKeys.length > keys.length) {
      System.arraycopy(keys, 0, moreKeys, 0, size);
      System.arraycopy(nodes, 0, moreNodes, 0, size);
      keys = moreKeys;
      nodes = moreNodes;
    }
  }

  private void removeAt(int position) {
    if (position < --size) {
      settle(position, nodes[size], keys[size]);
    }
  }

  private void settle(int start, int node, long key) {
    int hole = start;
    while (hole > 0 && precedes(key, node, (hole - 1) / ARITY)) {
      hole = fill(hole, (hole - 1) / ARITY);
    }
    if (hole == start) {
      while (hole * ARITY + 1 < size) {
        int child = leastFrom(hole * ARITY + 1);
        if (precedes(key, node, child)) {
          break;
        }
        hole = fill(hole, child);
      }
    }
    keys[hole] = key;
    nodes[hole] = node;
    positions[node] = hole;
  }

  private int fill(int hole, int from) {
    keys[hole] = keys[from];
    nodes[hole] = nodes[from];
    positions[nodes[hole]] = hole;
    return from;
  }

  private int leastFrom(int first) {
    int last = size - 1;
    return lesser(
        lesser(first, Math.min(first + 1, last)),
        lesser(Math.min(first + 2, last), Math.min(first + 3, last)));
  }

  /** Has no branch, because which child is least cannot be predicted. */
  private int lesser(int a, int b) {
    int aIsLess = (int) (order(keys[a], nodes[a], b) >> 63);
    return b + ((a - b) & aIsLess);
  }

  private boolean precedes(long key, int node, int position) {
    return order(key, node, position) < 0;
  }

  private long order(long key, int node, int position) {
    return order(key, node, keys[position], nodes[position]);
  }

  /** Negative if the key is less than the other, or equal with a lower node number. */
  static long order(long key, int node, long otherKey, int otherNode) {
    return key - otherKey + ((node - otherNode) >> 31);
  }
}
