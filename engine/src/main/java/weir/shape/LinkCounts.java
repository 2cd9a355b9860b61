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
 * @param sentCostBytes with overhead and framing
 * @param swappedFrames an estimate, from a sample, of the frames that no session names although one
 *     names their far end. Most frames are such if the ports are swapped
 * @param overloadNanos for how long frames have come faster than they could be queued and sent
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
    long skippedNanos,
    long sentCostBytes,
    long swappedFrames,
    long overloadNanos) {

  public LinkCounts(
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
    this(
        receivedFrames,
        sentFrames,
        sentBytes,
        drops,
        queuedFrames,
        poolUsedBytes,
        poolBytes,
        lateTurns,
        latenessNanos,
        skippedNanos,
        sentBytes,
        0,
        0);
  }

  public long droppedFrames() {
    return drops.values().stream().mapToLong(Long::longValue).sum();
  }

  public long droppedFrames(DropReason reason) {
    return drops.getOrDefault(reason, 0L);
  }
}
