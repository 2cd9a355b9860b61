package weir.queue;

import static weir.queue.FramePool.NO_FRAME;

import java.util.function.IntPredicate;

/**
 * Frames in order of arrival, linked through the pool.
 *
 * <p>An empty list holds no storage and a long one needs no growing. One thread owns it, so it has
 * neither locks nor atomics.
 */
class FrameList {
  private int oldest = NO_FRAME;
  private int newest;

  final boolean isEmpty() {
    return oldest == NO_FRAME;
  }

  /** {@link FramePool#NO_FRAME} if it is empty. */
  final int oldest() {
    return oldest;
  }

  final boolean allMatch(FramePool pool, IntPredicate test) {
    for (int frame = oldest; frame != NO_FRAME; ) {
      if (!test.test(frame)) {
        return false;
      }
      frame = after(pool, frame);
    }
    return true;
  }

  final void append(FramePool pool, int frame) {
    if (isEmpty()) {
      oldest = frame;
    } else {
      pool.links[newest] = frame;
    }
    newest = frame;
  }

  /** Of a super-frame, this removes one segment, or as many as cost no more than is given. */
  final int removeOldest(FramePool pool, int mostBytes) {
    int frame = oldest;
    int slice = pool.superFrames().has(frame) ? pool.superFrames().slice(frame, mostBytes) : frame;
    if (slice == frame) {
      oldest = after(pool, frame);
    }
    return slice;
  }

  /** Takes all of another list's frames. This one must be empty. */
  final void takeAll(FrameList other) {
    oldest = other.oldest;
    newest = other.newest;
    other.oldest = NO_FRAME;
  }

  private int after(FramePool pool, int frame) {
    return frame == newest ? NO_FRAME : pool.links[frame];
  }
}
