package weir.queue;

import weir.frame.DropReason;

/**
 * What queues do of their own accord. When a listener hears of it, the queue is already in order.
 */
public interface QueueEvents {
  /** An arriving frame was not let in. */
  void onRefused(int session, DropReason reason);

  /** A frame that had been queued is gone. */
  void onDropped(int session, int costBytes, DropReason reason);

  /** A frame got an ECN mark in place of being dropped. */
  void onMarked(int session);

  /** Under mk-wfq, a frame's fate has completed another window of k frames. */
  void onWindow(int session, boolean isViolated);

  /** Under mk-wfq, a mandatory frame leaves after its deadline. */
  void onMandatoryLate(int session);
}
