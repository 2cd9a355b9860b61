package weir.port.io;

import weir.frame.Burst;
import weir.frame.Forwarder;

/** A source of frames. One thread uses it, and no call blocks or allocates. */
public interface RxQueue {
  /** Signals each arrival to an edge-triggered epoll. */
  int fd();

  /** Fills an empty burst. Returns false only if nothing is left to read. */
  boolean read(Burst burst);

  /** Gives back the memory of the last burst. */
  default void release() {}

  /** Tells of the frames lost since the last call. */
  void reportLosses(Forwarder forwarder);

  /** Whether the last {@link #reportLosses} found that no frame can arrive here any more. */
  default boolean isStuck() {
    return false;
  }
}
