package weir.shape;

import weir.queue.Queues;

/** The sessions that get far more frames than they can send. An {@link Overload} falls on them. */
final class FarBehind {
  /** CoDel keeps a sender that heeds it far below this wait, or at a few frames if it is slow. */
  private static final long WAIT_NANOS = 50_000_000;

  private static final int LEAST_FRAMES = 8;

  /** A bit for each node, so that a flood over many sessions stays in the cache. */
  private final long[] bits;

  private int count;

  FarBehind(int nodes) {
    bits = new long[nodes / Long.SIZE + 1];
  }

  boolean contains(int node) {
    return (bits[node >>> 6] & 1L << node) != 0;
  }

  /** The session has sent a frame that waited this long. */
  void onSent(int node, long waitedNanos, Queues queues) {
    if (waitedNanos >= WAIT_NANOS || count > 0) {
      set(node, waitedNanos >= WAIT_NANOS && queues.frames(node) >= LEAST_FRAMES);
    }
  }

  /** The session has lost a frame for lack of room. */
  void onFull(int node) {
    set(node, true);
  }

  private void set(int node, boolean isFarBehind) {
    if (isFarBehind != contains(node)) {
      bits[node >>> 6] ^= 1L << node;
      count += isFarBehind ? 1 : -1;
    }
  }
}
