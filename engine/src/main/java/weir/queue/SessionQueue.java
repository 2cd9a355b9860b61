package weir.queue;

import static java.util.Objects.requireNonNull;

import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.policy.Treatment;

/**
 * One session's frames in one direction, or one tier's. A subclass decides which enter, and which
 * leaves next. While its frames leave in order they are in its own list.
 */
abstract class SessionQueue extends FrameList {
  /** Of a setting that is read from the tree when first needed. A lone frame needs none. */
  static final int UNREAD = -1;

  // How much of a super-frame to remove.
  static final int ONE_SEGMENT = 0;
  static final int ALL_SEGMENTS = Integer.MAX_VALUE;

  final FramePool pool;
  int session;
  int treeVersion;

  /** If this is one tier, the queue that counts its frames for the session. */
  @Nullable SessionQueue whole;

  @Nullable SessionQueue nextInStock;

  // Its place among the longest queues.
  int rank = LongestQueues.UNRANKED;
  @Nullable SessionQueue previousInRank;
  @Nullable SessionQueue nextInRank;

  private @Nullable Queues owner;
  private int limitBytes;
  private long backlogBytes;
  private int cells;
  private int frames;
  private int reservedCells;

  SessionQueue(FramePool pool) {
    this.pool = pool;
  }

  abstract QueueType type();

  /** Whether it can go on serving a session that has this treatment. */
  boolean suits(Treatment treatment, Discipline discipline) {
    return QueueType.of(treatment, discipline) == type();
  }

  /** Gives it to a session, at the rates of the owner's tree. It keeps the frames that it has. */
  void assign(Queues newOwner, int newSession) {
    owner = newOwner;
    session = newSession;
    limitBytes = UNREAD;
    reservedCells = UNREAD;
  }

  /** Forgets its session, and so does not keep an old policy in memory. It must be empty. */
  void close() {
    owner = null;
    whole = null;
  }

  /** Decides on an arrival, and may drop queued frames for it. Returns null to let it in. */
  abstract @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos);

  /** Takes in a frame that was just admitted, or that a reload has moved here. */
  abstract void append(int frame, Headers headers);

  /**
   * Removes the frame to send. Returns {@link FramePool#NO_FRAME} if all that was left is dropped.
   */
  abstract int take(int mostBytes, long nowNanos);

  /** Removes the frame that can best be spared. A flow's frames come out in order. */
  abstract int shed(int mostBytes);

  /** The frame that is likely to leave next. */
  abstract int peek();

  /** Whether {@link #peek} is sure. */
  abstract boolean knowsHead();

  abstract boolean allMatch(IntPredicate test);

  /** Reads a field in each of its cache lines. */
  long fetch() {
    return (long) oldest() + (owner == null ? 0 : 1);
  }

  /** As {@link #peek}, but it alters nothing, and may be wrong or {@link FramePool#NO_FRAME}. */
  int guessHead() {
    return oldest();
  }

  boolean isUrgent() {
    return false;
  }

  /** An arrival that was let in or not has failed to join the queue. */
  void onRefused() {}

  /** Removes a frame so that a reload can put it in another queue. */
  int evacuate() {
    return shed(ALL_SEGMENTS);
  }

  final Queues owner() {
    return requireNonNull(owner);
  }

  final int frames() {
    return frames;
  }

  final long backlogBytes() {
    return backlogBytes;
  }

  final int cells() {
    return cells;
  }

  /**
   * The cells that it holds beyond its reserve, as far as that is known. A tier's are its whole's.
   */
  final int excessCells() {
    return whole != null ? 0 : Math.max(0, cells - Math.max(0, reservedCells));
  }

  /** Returns whether the reserve is news. */
  final boolean readReserve() {
    if (reservedCells != UNREAD) {
      return false;
    }

    reservedCells = owner().settings().reservedCells(session, pool.cells());
    return true;
  }

  final long limitBytes() {
    if (limitBytes == UNREAD) {
      limitBytes = (int) Math.min(owner().settings().limitBytes(session), Integer.MAX_VALUE);
    }
    return limitBytes;
  }

  /** A lone frame always fits, however low the limit. */
  final boolean fits(int costBytes, long withinBytes) {
    return cells == 0 || backlogBytes + costBytes <= withinBytes;
  }

  /** Drops what it takes to let an arrival in. A queue over a lowered limit only stops growing. */
  final void shedFor(int costBytes) {
    long withinBytes = cells == 0 ? 0 : Math.max(limitBytes(), backlogBytes);
    while (!fits(costBytes, withinBytes)) {
      drop(shed(ONE_SEGMENT), DropReason.QUEUE_FULL);
    }
  }

  final void countIn(int frame) {
    boolean wasEmpty = cells == 0;
    backlogBytes += pool.costBytes(frame);
    cells += FramePool.cellsFor(pool.lengthBytes(frame));
    int segments = pool.segments(frame);
    frames += segments;
    if (whole != null) {
      whole.countIn(frame);
    } else {
      owner().onGrown(this, segments, wasEmpty);
    }
  }

  final int countOut(int frame) {
    backlogBytes -= pool.costBytes(frame);
    cells -= pool.cellsOf(frame);
    int segments = pool.segments(frame);
    frames -= segments;
    if (whole != null) {
      return whole.countOut(frame);
    }
    owner().onShrunk(this, segments);
    return frame;
  }

  /** Frees a frame that has been removed. */
  final void drop(int frame, DropReason reason) {
    int costBytes = pool.costBytes(frame);
    int segments = pool.segments(frame);
    pool.release(frame);
    owner().events.onDropped(session, segments, costBytes, reason);
  }
}
