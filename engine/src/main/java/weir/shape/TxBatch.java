package weir.shape;

import static weir.queue.FramePool.NO_FRAME;

import java.nio.ByteBuffer;
import weir.frame.Coalescer;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.queue.FramePool;

/**
 * The frames that have left their queues in one turn, on their way to the egress. Segments of one
 * TCP flow among them leave as a run: one super-frame, in the place of its last segment.
 *
 * <p>So a super-frame is queued, scheduled, marked and counted segment by segment, and yet the
 * kernel, whose share of the cost is by far the greatest, gets it cut only as far as the rates
 * need. Only what would have left at the same instant is joined, and no other frame leaves later
 * for it.
 */
final class TxBatch {
  /** Queued frames have left the cache. Fetched this many at a time, their misses overlap. */
  private static final int PLAIN_FRAMES = 16;

  /** With segments among them, more frames make longer runs. */
  private static final int CAPACITY = 256;

  private static final int FLOW_SLOTS = 256;
  private static final int NONE = -1;

  private final FramePool pool;
  private final int[] nodes = new int[CAPACITY];
  private final int[] frames = new int[CAPACITY];

  // For each frame: the first and the next of its run, and the run's length up to it.
  private final int[] first = new int[CAPACITY];
  private final int[] next = new int[CAPACITY];
  private final int[] runBytes = new int[CAPACITY];

  /** By a flow's hash, its latest frame. An entry may be out of date, or another flow's. */
  private final int[] latest = new int[FLOW_SLOTS];

  private final Coalescer coalescer = new Coalescer();
  private final Frame view = new Frame();
  private final Frame earlier = new Frame();
  private final Headers headers = new Headers();
  private int size;
  private int arranged;
  private int taken;
  private int held;
  private boolean hasSegments;

  // Of the frame or run that is to leave next.
  int node;
  int segments;
  int wireBytes;
  int costBytes;
  long delayNanos;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  int fetched;

  TxBatch(FramePool pool) {
    this.pool = pool;
  }

  int frames() {
    return held;
  }

  boolean isFull() {
    return size >= (hasSegments ? CAPACITY : PLAIN_FRAMES);
  }

  /** Takes ownership of a frame in the pool. */
  void add(int owner, int frame) {
    int at = size++;
    nodes[at] = owner;
    frames[at] = frame;
    first[at] = at;
    next[at] = NONE;
    held++;
    hasSegments |= Coalescer.isJoinable(pool.offload(frame));
  }

  /** Brings the latest frames into the cache, and joins what can be. Call it before taking any. */
  void arrange() {
    for (int at = arranged; at < size; at++) {
      fetched += pool.fetch(frames[at]);
    }
    for (int at = arranged; at < size && hasSegments; at++) {
      join(at);
    }
    arranged = size;
  }

  /** Whether a frame or a run is left. If none is, the batch starts again. */
  boolean hasNext() {
    while (taken < size && (next[taken] != NONE || frames[taken] == NO_FRAME)) {
      taken++;
    }
    if (taken == size) {
      taken = 0;
      arranged = 0;
      size = 0;
      hasSegments = false;
    }
    return size > 0;
  }

  boolean isRunNext() {
    return first[taken] != taken;
  }

  /** The next frame, valid until {@link #remove}. */
  Frame peekFrame(long nowNanos) {
    int frame = frames[taken];
    pool.read(frame, view);
    node = nodes[taken];
    segments = 1;
    wireBytes = view.lengthBytes();
    costBytes = pool.costBytes(frame);
    delayNanos = nowNanos - pool.arrivalNanos(frame);
    return hasSegments && Coalescer.isJoinable(view.offload())
        ? view.wrap(view.buffer(), view.offset(), wireBytes, Coalescer.alone(view.offload()))
        : view;
  }

  /** Writes the next run as a super-frame. */
  Frame peekRun(ByteBuffer target, int offset, long nowNanos) {
    node = nodes[taken];
    segments = wireBytes = costBytes = 0;
    delayNanos = 0;
    for (int at = first[taken]; at != NONE; at = next[at]) {
      pool.read(frames[at], view);
      if (segments++ == 0) {
        coalescer.begin(view, target, offset);
      } else {
        coalescer.append(view);
      }
      wireBytes += view.lengthBytes();
      costBytes += pool.costBytes(frames[at]);
      delayNanos += nowNanos - pool.arrivalNanos(frames[at]);
    }
    return coalescer.finish();
  }

  /** Has the next run's segments leave one by one after all. */
  void splitRun() {
    int start = first[taken];
    for (int at = start, following; at != NONE; at = following) {
      following = next[at];
      first[at] = at;
      next[at] = NONE;
    }
    taken = start;
  }

  /** Frees the next frame or run. */
  void remove() {
    for (int at = first[taken]; at != NONE; at = next[at]) {
      pool.release(frames[at]);
      frames[at] = NO_FRAME;
      held--;
    }
  }

  void renumber(Transition transition) {
    for (int at = 0; at < size; at++) {
      nodes[at] = transition.nextNode(nodes[at]);
    }
  }

  /** Every frame is noted, so that no run passes a frame of its own flow. */
  private void join(int at) {
    int frame = frames[at];
    int lengthBytes = pool.lengthBytes(frame);
    int slot = headers.parse(pool.firstCell(frame, view)).flowHash(0) & (FLOW_SLOTS - 1);
    int last = latest[slot];
    latest[slot] = at;
    runBytes[at] = lengthBytes;
    if (last < at
        && frames[last] != NO_FRAME
        && next[last] == NONE
        && nodes[last] == nodes[at]
        && Coalescer.isJoinable(view.offload())
        && runBytes[last] + Offload.segmentBytes(view.offload()) <= Coalescer.MAX_LENGTH_BYTES
        && Coalescer.continues(
            pool.firstCell(frames[last], earlier),
            pool.lengthBytes(frames[last]),
            view,
            lengthBytes,
            headers)) {
      next[last] = at;
      first[at] = first[last];
      runBytes[at] = runBytes[last] + Offload.segmentBytes(view.offload());
    }
  }
}
