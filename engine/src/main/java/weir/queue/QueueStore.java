package weir.queue;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Ecn;
import weir.frame.Frame;
import weir.frame.Headers;

/** What one direction's queues have in common, whichever policy is in force. */
final class QueueStore {
  final FramePool pool;
  final long seed;
  final LongestQueues longest = new LongestQueues();

  private final QueueStock[] stocks;
  private final Frame marked = new Frame();
  private final Headers markedHeaders = new Headers();

  QueueStore(FramePool pool, FlowTable flows) {
    this.pool = pool;
    seed = flows.seed();
    stocks =
        Arrays.stream(QueueType.values())
            .map(type -> new QueueStock(type, pool, flows))
            .toArray(QueueStock[]::new);
  }

  QueueStock stock(QueueType type) {
    return stocks[type.ordinal()];
  }

  /** Makes the queues ahead of their use. Each holds a frame, so the pool bounds their number. */
  void provide(int[] byType) {
    for (int type = 0; type < stocks.length; type++) {
      stocks[type].provide(Math.min(byType[type], pool.cells() + 1L));
    }
  }

  /**
   * Drops from the longest queues until the pool has this many cells free. Returns whether it has.
   *
   * @param arriving a queue that is about to get a frame, and so stays open if it is emptied
   */
  boolean freeCells(int cells, @Nullable SessionQueue arriving) {
    while (pool.cellList.free() < cells) {
      SessionQueue victim = longest.longest();
      if (victim == null) {
        return false;
      }
      victim.drop(victim.shed(SessionQueue.ALL_SEGMENTS), DropReason.POOL_FULL);
      if (victim != arriving) {
        victim.owner().closeIfEmpty(victim);
      }
    }
    return true;
  }

  /** Gives a frame or a segment an ECN mark, if it can carry one. */
  boolean mark(int frame) {
    SuperFrames superFrames = pool.superFrames();
    if (superFrames.has(frame)) {
      superFrames.mark(frame); // It takes effect as the segment is cut.
      pool.firstCell(superFrames.whole(frame), marked);
      return Ecn.isCapable(marked, markedHeaders.parse(marked));
    }
    return Ecn.mark(marked, markedHeaders.parse(pool.firstCell(frame, marked)));
  }
}
