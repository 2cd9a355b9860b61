package weir.queue;

import static weir.queue.FramePool.NO_FRAME;

import java.util.function.IntPredicate;

/**
 * Frames in order of arrival, as a ring linked through the pool: the newest points at the oldest.
 *
 * <p>An empty ring holds no storage and a long one needs no growing. One thread owns it, so it has
 * neither locks nor atomics.
 */
class FrameRing {
  private int newest = NO_FRAME;

  final boolean isEmpty() {
    return newest == NO_FRAME;
  }

  final int newest() {
    return newest;
  }

  final int oldest(FramePool pool) {
    return pool.link(newest);
  }

  final boolean allMatch(FramePool pool, IntPredicate test) {
    for (int frame = newest; frame != NO_FRAME; ) {
      frame = pool.link(frame);
      if (!test.test(frame)) {
        return false;
      }
      frame = frame == newest ? NO_FRAME : frame;
    }
    return true;
  }

  final void append(FramePool pool, int frame) {
    if (isEmpty()) {
      pool.setLink(frame, frame);
    } else {
      pool.setLink(frame, oldest(pool));
      pool.setLink(newest, frame);
    }
    newest = frame;
  }

  /** Of a super-frame, this removes one segment, or as many as cost no more than is given. */
  final int removeOldest(FramePool pool, int mostBytes) {
    int frame = oldest(pool);
    int slice = pool.superFrames().has(frame) ? pool.superFrames().slice(frame, mostBytes) : frame;
    if (slice != frame) {
      return slice;
    }
    if (frame == newest) {
      newest = NO_FRAME;
    } else {
      pool.setLink(newest, pool.link(frame));
    }
    return frame;
  }
}
