package weir.queue;

import org.jspecify.annotations.Nullable;

/**
 * Finds the queue that holds most of the pool beyond its reserve, to within an eighth, in constant
 * amortised time.
 *
 * <p>Queues are listed by rank, eight ranks to a doubling. A queue moves up as it grows, but down
 * only when it is found out at the top, so a steady queue costs one comparison a frame.
 */
final class LongestQueues {
  static final int UNRANKED = -1;

  private final @Nullable SessionQueue[] firstInRank =
      new SessionQueue[rank(Integer.MAX_VALUE) + 1];
  private int topRank = UNRANKED;

  void onGrown(SessionQueue queue) {
    if (rank(queue.excessCells()) > queue.rank) {
      refile(queue);
    }
  }

  /** Null if every queue is within its reserve. */
  @Nullable SessionQueue longest() {
    while (topRank != UNRANKED) {
      SessionQueue queue = firstInRank[topRank];
      if (queue == null) {
        topRank--;
      } else if (rank(queue.excessCells()) == topRank && !queue.readReserve()) {
        return queue;
      } else {
        refile(queue);
      }
    }
    return null;
  }

  /** A float's exponent and its next three bits are a logarithm in eighths. */
  private static int rank(int cells) {
    return cells == 0 ? UNRANKED : (Float.floatToRawIntBits((float) cells) >>> 20) - 127 * 8;
  }

  private void refile(SessionQueue queue) {
    unlink(queue);
    queue.rank = rank(queue.excessCells());
    if (queue.rank != UNRANKED) {
      SessionQueue next = firstInRank[queue.rank];
      queue.nextInRank = next;
      if (next != null) {
        next.previousInRank = queue;
      }
      firstInRank[queue.rank] = queue;
      topRank = Math.max(topRank, queue.rank);
    }
  }

  private void unlink(SessionQueue queue) {
    SessionQueue previous = queue.previousInRank;
    SessionQueue next = queue.nextInRank;
    if (previous != null) {
      previous.nextInRank = next;
    } else if (queue.rank != UNRANKED) {
      firstInRank[queue.rank] = next;
    }
    if (next != null) {
      next.previousInRank = previous;
    }
    queue.previousInRank = null;
    queue.nextInRank = null;
  }
}
