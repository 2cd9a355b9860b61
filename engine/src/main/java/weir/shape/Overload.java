package weir.shape;

import weir.frame.Burst;
import weir.queue.Queues;

/**
 * Makes an overload fall on those who cause it. If the loop reads too slowly, the kernel drops
 * frames whoever they belong to. So while it is behind, a frame of a session that is itself far
 * behind is dropped as soon as it is classified, at a small part of the cost of queueing it.
 */
final class Overload {
  /** A late wake-up leaves a few full bursts to read. This many in a row are more than that. */
  private static final int FULL_BURSTS = 16;

  /** CoDel keeps a sender that heeds it far below this wait, or at a few frames if it is slow. */
  private static final long FAR_BEHIND_NANOS = 50_000_000;

  private static final int FAR_BEHIND_FRAMES = 8;

  /** A bit for each node, so that a flood over many sessions stays in the cache. */
  private final long[] farBehind;

  private int fullBursts;

  Overload(int nodes) {
    farBehind = new long[nodes / Long.SIZE + 1];
  }

  void onBurst(int frames) {
    fullBursts = frames < Burst.CAPACITY ? 0 : Math.min(fullBursts + 1, FULL_BURSTS);
  }

  boolean isOn() {
    return fullBursts == FULL_BURSTS;
  }

  boolean isFarBehind(int node) {
    return (farBehind[node >>> 6] & 1L << node) != 0;
  }

  /** The session has sent a frame that waited this long. */
  void onSent(int node, long waitedNanos, Queues queues) {
    set(node, waitedNanos >= FAR_BEHIND_NANOS && queues.frames(node) >= FAR_BEHIND_FRAMES);
  }

  /** The session has lost a frame for lack of room. */
  void onFull(int node) {
    set(node, true);
  }

  private void set(int node, boolean isFarBehind) {
    if (isFarBehind != isFarBehind(node)) {
      farBehind[node >>> 6] ^= 1L << node;
    }
  }
}
