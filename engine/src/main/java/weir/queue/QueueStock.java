package weir.queue;

import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The unused queues of one type, in one direction. A session borrows a queue while it has a
 * backlog, so an idle one costs no more than a null reference.
 *
 * <p>Queues are made off the loop, one for each session up to {@link #MOST_MADE_AHEAD}. Should more
 * sessions than that be backlogged at once, the loop makes the rest, once, rather than drop frames.
 */
final class QueueStock {
  private static final int MOST_MADE_AHEAD = 1 << 17;

  private final QueueType type;
  private final FramePool pool;
  private final FlowTable flows;

  /** Chains of new queues, on their way to the loop. */
  private final ConcurrentLinkedQueue<SessionQueue> batches = new ConcurrentLinkedQueue<>();

  private int madeAhead;
  private @Nullable SessionQueue free;

  QueueStock(QueueType type, FramePool pool, FlowTable flows) {
    this.type = type;
    this.pool = pool;
    this.flows = flows;
  }

  /** Makes sure of this many queues in all. Not for the loop. */
  synchronized void provide(long queues) {
    SessionQueue chain = null;
    for (; madeAhead < Math.min(queues, MOST_MADE_AHEAD); madeAhead++) {
      SessionQueue queue = make();
      queue.nextInStock = chain;
      chain = queue;
    }
    if (chain != null) {
      batches.add(chain);
    }
  }

  /** The queue returned last, which is the likeliest to be in the cache. */
  SessionQueue lend() {
    SessionQueue queue = free != null ? free : batches.poll();
    if (queue == null) {
      return make();
    }
    free = queue.nextInStock;
    return queue;
  }

  void takeBack(SessionQueue queue) {
    queue.close();
    queue.nextInStock = free;
    free = queue;
  }

  private SessionQueue make() {
    return switch (type) {
      case FQ_CODEL -> new FqCodelQueue(pool, flows);
      case FIFO -> new FifoQueue(pool);
      case MK -> new MkQueue(pool);
      case TIERED -> new TieredQueue(pool);
    };
  }
}
