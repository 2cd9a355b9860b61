package weir.queue;

/** A bit for each node. Unlike {@link java.util.BitSet}, clearing one never scans the rest. */
final class NodeSet {
  private final long[] words;

  NodeSet(int nodes) {
    words = new long[nodes / Long.SIZE + 1];
  }

  boolean contains(int node) {
    return (words[node >>> 6] & 1L << node) != 0;
  }

  void add(int node) {
    words[node >>> 6] |= 1L << node;
  }

  void remove(int node) {
    words[node >>> 6] &= ~(1L << node);
  }

  /** The first member from this node on, or -1. */
  int next(int from) {
    for (int word = from >>> 6; word < words.length; word++) {
      long bits = words[word] & (word == from >>> 6 ? -1L << from : -1L);
      if (bits != 0) {
        return word * Long.SIZE + Long.numberOfTrailingZeros(bits);
      }
    }
    return -1;
  }
}
