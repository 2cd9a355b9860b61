package weir.shape;

import java.util.Map;
import weir.frame.DropReason;

/**
 * One direction's counters at one instant, at which received = sent + dropped + queued. A
 * super-frame counts as its segments.
 *
 * @param queuedFrames in a session's queue or waiting for the port
 * @param latenessNanos summed over the turns that began after a frame was due
 * @param skippedNanos the part of the lateness that was too much to make up: link time lost
 */
public record LinkCounts(
    long receivedFrames,
    long sentFrames,
    long sentBytes,
    Map<DropReason, Long> drops,
    long queuedFrames,
    long poolUsedBytes,
    long poolBytes,
    long lateTurns,
    long latenessNanos,
    long skippedNanos) {

  public long droppedFrames() {
    return drops.values().stream().mapToLong(Long::longValue).sum();
  }

  public long droppedFrames(DropReason reason) {
    return drops.getOrDefault(reason, 0L);
  }
}
