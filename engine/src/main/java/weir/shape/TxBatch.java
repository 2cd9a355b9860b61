package weir.shape;

import weir.queue.FramePool;
import weir.queue.Run;
import weir.queue.SuperFrames;

/**
 * What has left its queues in one turn, on its way to the egress.
 *
 * <p>Consecutive segments of a super-frame become one {@link Run}, in the place of the first. So
 * the kernel, whose share of the cost is by far the greatest, gets it cut only as far as the rates
 * need. Only what would have left at the same instant is joined.
 */
final class TxBatch {
  /** Queued frames have left the cache. Fetched this many at a time, their misses overlap. */
  private static final int PLAIN_RUNS = 16;

  /** With segments among them, a longer batch makes longer runs. */
  private static final int CAPACITY = 64;

  private final FramePool pool;
  private final SuperFrames superFrames;
  private final int[] nodes = new int[CAPACITY];
  private final long[] runs = new long[CAPACITY];
  private final int[] costsBytes = new int[CAPACITY];
  private int limit = PLAIN_RUNS;
  private int size;
  private int taken;
  private int frames;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  int fetched;

  TxBatch(FramePool pool) {
    this.pool = pool;
    superFrames = pool.superFrames();
  }

  int frames() {
    return frames;
  }

  boolean isFull() {
    return size >= limit;
  }

  /** Takes ownership of what has left a queue. */
  void add(int node, long run, int costBytes) {
    frames += Run.segments(run);
    if (Run.isCut(run)) {
      limit = CAPACITY;
      int at = superFrames.sendersNote(Run.frame(run));
      if (at >= taken && at < size && Run.continues(runs[at], run)) {
        runs[at] = Run.join(runs[at], run);
        costsBytes[at] += costBytes;
        return;
      }
      superFrames.setSendersNote(Run.frame(run), size);
    }
    nodes[size] = node;
    runs[size] = run;
    costsBytes[size++] = costBytes;
  }

  /** Brings the frames' headers into the cache. */
  void fetch() {
    for (int at = taken; at < size; at++) {
      fetched += pool.fetch(Run.frame(runs[at]));
    }
  }

  int node() {
    return nodes[taken];
  }

  /** What is to leave next: no more of a super-frame than may go in one piece. */
  long peek() {
    long run = runs[taken];
    int most = Run.isCut(run) ? superFrames.mostInRun(Run.frame(run)) : 1;
    return Run.segments(run) <= most ? run : Run.head(run, most);
  }

  /** Gives up ownership of what {@link #peek} has shown, and returns its cost. */
  int remove(long run) {
    frames -= Run.segments(run);
    if (run != runs[taken]) {
      int costBytes = Run.segments(run) * superFrames.segmentCostBytes(Run.frame(run));
      runs[taken] = Run.tail(runs[taken], Run.segments(run));
      costsBytes[taken] -= costBytes;
      return costBytes;
    }
    int costBytes = costsBytes[taken++];
    if (taken == size) {
      taken = 0;
      size = 0;
      limit = PLAIN_RUNS;
    }
    return costBytes;
  }

  void renumber(Transition transition) {
    for (int at = taken; at < size; at++) {
      nodes[at] = transition.nextNode(nodes[at]);
    }
  }
}
