package weir.queue;

import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;

/** One session's frames in one direction. A subclass decides which enter, and which leaves next. */
abstract class SessionQueue {
  final Queues queues;
  final FramePool pool;
  final int session;
  final long limitBytes;

  private long backlogBytes;
  private int cells;

  // Its place among the longest queues.
  int rank = LongestQueues.UNRANKED;
  @Nullable SessionQueue previousInRank;
  @Nullable SessionQueue nextInRank;

  SessionQueue(Queues queues, int session, long limitBytes) {
    this.queues = queues;
    this.pool = queues.pool();
    this.session = session;
    this.limitBytes = limitBytes;
  }

  /** Decides on an arrival, and may drop queued frames for it. Returns null to let it in. */
  abstract @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos);

  /** Takes in a frame that was just admitted, or that a reload has moved here. */
  abstract void append(int frame, Headers headers);

  /**
   * Removes the frame to send. Returns {@link FramePool#NO_FRAME} if all that was left is dropped.
   */
  abstract int take(long nowNanos);

  /** Removes the frame that can best be spared. A flow's frames come out in order. */
  abstract int shed();

  /** The frame that is likely to leave next. */
  abstract int peek();

  /** Whether {@link #peek} is sure. */
  abstract boolean knowsHead();

  /** Reads a field in each of its cache lines. */
  long fetch() {
    return (long) session + cells;
  }

  /**
   * Reads the ring that is likely to be served next, and returns its newest frame if it has any.
   */
  abstract int fetchRing();

  boolean isUrgent() {
    return false;
  }

  /** An arrival that was let in or not has failed to join the queue. */
  void onRefused() {}

  /** Removes a frame so that a reload can put it in another queue. */
  int evacuate() {
    return shed();
  }

  final long backlogBytes() {
    return backlogBytes;
  }

  final int cells() {
    return cells;
  }

  /** A lone frame always fits, however low the limit. */
  final boolean fits(int costBytes, long withinBytes) {
    return cells == 0 || backlogBytes + costBytes <= withinBytes;
  }

  final void countIn(int frame) {
    backlogBytes += pool.costBytes(frame);
    cells += FramePool.cellsFor(pool.lengthBytes(frame));
    queues.onGrown(this);
  }

  final int countOut(int frame) {
    backlogBytes -= pool.costBytes(frame);
    cells -= FramePool.cellsFor(pool.lengthBytes(frame));
    queues.onShrunk(this);
    return frame;
  }

  /** Frees a frame that has been removed. */
  final void drop(int frame, DropReason reason) {
    int costBytes = pool.costBytes(frame);
    pool.release(frame);
    queues.events().onDropped(session, costBytes, reason);
  }
}
