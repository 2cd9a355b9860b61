package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import weir.frame.DropReason;

/**
 * What queues do of their own accord. When a listener hears of it, the queue is already in order.
 */
public interface QueueEvents {
  /** An arriving frame was not let in. */
  void onRefused(int session, DropReason reason);

  /** A frame that had been queued is gone. */
  void onDropped(int session, int costBytes, DropReason reason);

  /** The same for some segments of a super-frame, which together have this cost. */
  @API(status = INTERNAL)
  default void onDropped(int session, int segments, int costBytes, DropReason reason) {
    onDropped(session, costBytes, reason);
  }

  /** A frame got an ECN mark in place of being dropped. */
  void onMarked(int session);

  /** Under mk-wfq, a frame's fate has completed another window of k frames. */
  void onWindow(int session, boolean isViolated);

  /** Under mk-wfq, a mandatory frame leaves after its deadline. */
  void onMandatoryLate(int session);
}
