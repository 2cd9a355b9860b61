package weir.queue;

import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;

/** First in, first out. At its limit it refuses the newcomer. */
class FifoQueue extends SessionQueue {

  FifoQueue(FramePool pool) {
    super(pool);
  }

  @Override
  QueueType type() {
    return QueueType.FIFO;
  }

  @Override
  @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos) {
    if (isEmpty()) {
      return null;
    }
    trim();
    return fits(costBytes, limitBytes()) ? null : DropReason.QUEUE_FULL;
  }

  @Override
  void append(int frame, Headers headers) {
    append(pool, frame);
    countIn(frame);
  }

  @Override
  int take(int mostBytes, long nowNanos) {
    return removeOldest(mostBytes);
  }

  @Override
  int shed(int mostBytes) {
    return removeOldest(mostBytes);
  }

  @Override
  final int peek() {
    return oldest();
  }

  @Override
  final boolean knowsHead() {
    return true;
  }

  @Override
  final boolean allMatch(IntPredicate test) {
    return allMatch(pool, test);
  }

  /** A reload may lower the limit. New frames must not then be shut out while old ones drain. */
  final void trim() {
    while (backlogBytes() > limitBytes() && frames() > 1) {
      drop(shed(ONE_SEGMENT), DropReason.QUEUE_FULL);
    }
  }

  final int removeOldest(int mostBytes) {
    return countOut(removeOldest(pool, mostBytes));
  }
}
