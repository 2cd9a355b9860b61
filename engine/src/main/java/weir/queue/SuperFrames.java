package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.queue.FramePool.COST;
import static weir.queue.FramePool.NOTE;
import static weir.queue.FramePool.SEGMENTS;
import static weir.queue.FramePool.SPARE;

import org.apiguardian.api.API;
import weir.frame.Offload;

/**
 * The super-frames that lie whole in a pool, and how far each has been used up.
 *
 * <p>Their bytes never change. A queue {@linkplain #slice slices} segments off the front of one to
 * send or drop them, and its cells are freed when the last segment has been released. A slice has a
 * handle like a frame's, with a cost and a time of arrival, and no cells.
 */
@API(status = INTERNAL)
public final class SuperFrames {
  // In the record of a super-frame or of a slice.
  private static final int WHOLE = SPARE;
  private static final int FIRST = SPARE + 1;
  private static final int IS_MARKED = SPARE + 2;

  // Of a super-frame only.
  private static final int HEADER_BYTES = SPARE + 3;
  private static final int SEGMENT_COST = SPARE + 4;
  private static final int UNRELEASED = SPARE + 5;
  private static final int MOST_IN_RUN = SPARE + 6;
  private static final int SENDERS_NOTE = SPARE + 7;

  private final FramePool pool;
  private int count;

  SuperFrames(FramePool pool) {
    this.pool = pool;
  }

  public boolean isEmpty() {
    return count == 0;
  }

  /** Whether the handle is that of a super-frame or of a slice. */
  boolean has(int frame) {
    return count > 0 && pool.get(frame, SEGMENTS) != 0;
  }

  boolean isSlice(int frame) {
    return has(frame) && pool.get(frame, WHOLE) != frame;
  }

  /** The frame was just stored, in two cells or more. */
  void add(int frame, Segmentation segmentation) {
    count++;
    pool.put(frame, SEGMENTS, segmentation.segments);
    pool.put(frame, WHOLE, frame);
    pool.put(frame, FIRST, 0);
    pool.put(frame, IS_MARKED, 0);
    pool.put(frame, HEADER_BYTES, segmentation.headerBytes);
    pool.put(frame, SEGMENT_COST, segmentation.segmentCostBytes);
    pool.put(frame, UNRELEASED, segmentation.segments);
    pool.put(frame, MOST_IN_RUN, segmentation.mostInRun);
    pool.put(frame, SENDERS_NOTE, 0);
  }

  /**
   * Takes one segment off a super-frame, or as many as cost no more than this.
   *
   * @return a slice, valid until the next of the same super-frame, or the super-frame itself if
   *     that would be all that it has left
   */
  int slice(int frame, int mostBytes) {
    int left = pool.get(frame, SEGMENTS);
    int leftBytes = pool.get(frame, COST);
    if (left == 1 || leftBytes <= mostBytes) {
      return frame;
    }
    int segmentCostBytes = pool.get(frame, SEGMENT_COST);
    int segments = mostBytes <= segmentCostBytes ? 1 : mostBytes / segmentCostBytes;
    int first = pool.get(frame, FIRST);
    int slice = pool.cellList.next(frame); // Only a frame's first cell uses its record.
    pool.setArrivalNanos(slice, pool.arrivalNanos(frame));
    pool.put(slice, COST, segments * segmentCostBytes);
    pool.put(slice, NOTE, pool.get(frame, NOTE));
    pool.put(slice, SEGMENTS, segments);
    pool.put(slice, WHOLE, frame);
    pool.put(slice, FIRST, first);
    pool.put(slice, IS_MARKED, 0);
    pool.put(frame, COST, leftBytes - segments * segmentCostBytes);
    pool.put(frame, SEGMENTS, left - segments);
    pool.put(frame, FIRST, first + segments);
    return slice;
  }

  int whole(int frame) {
    return pool.get(frame, WHOLE);
  }

  void mark(int frame) {
    pool.put(frame, IS_MARKED, 1);
  }

  long run(int frame) {
    return Run.of(
        whole(frame),
        pool.get(frame, FIRST),
        pool.get(frame, SEGMENTS),
        pool.get(frame, IS_MARKED) != 0);
  }

  /** Returns whether that was the last of the super-frame. */
  boolean release(long run) {
    int unreleased = pool.get(Run.frame(run), UNRELEASED) - Run.segments(run);
    pool.put(Run.frame(run), UNRELEASED, unreleased);
    count -= unreleased == 0 ? 1 : 0;
    return unreleased == 0;
  }

  int headerBytes(int superFrame) {
    return pool.get(superFrame, HEADER_BYTES);
  }

  /** Where in its super-frame the run's payload starts. */
  int payloadOffset(long run) {
    int frame = Run.frame(run);
    return headerBytes(frame) + Run.first(run) * Offload.segmentBytes(pool.offload(frame));
  }

  int payloadBytes(long run) {
    int frame = Run.frame(run);
    return Math.min(
        Run.segments(run) * Offload.segmentBytes(pool.offload(frame)),
        pool.lengthBytes(frame) - payloadOffset(run));
  }

  /** Of each segment but the last. */
  public int segmentCostBytes(int superFrame) {
    return pool.get(superFrame, SEGMENT_COST);
  }

  public int mostInRun(int superFrame) {
    return pool.get(superFrame, MOST_IN_RUN);
  }

  public void sendSingly(int superFrame) {
    pool.put(superFrame, MOST_IN_RUN, 1);
  }

  /** A word for whoever gathers its runs. It starts as zero. */
  public int sendersNote(int superFrame) {
    return pool.get(superFrame, SENDERS_NOTE);
  }

  public void setSendersNote(int superFrame, int note) {
    pool.put(superFrame, SENDERS_NOTE, note);
  }
}
