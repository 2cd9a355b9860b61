package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** What a packet loop drives: it takes the frames of one port and gives them to an egress. */
public interface Forwarder {
  /** From {@link #drain}: nothing is waiting, so only a new frame calls for another turn. */
  long IDLE = Long.MAX_VALUE;

  /**
   * Takes a burst, whose bytes it may alter. A {@link #drain} must follow before the loop sleeps.
   */
  void receive(Burst burst, long nowNanos);

  /**
   * Whether it can take a burst. If not, frames wait in the port, and its drain asks for a turn.
   */
  @API(status = INTERNAL)
  default boolean hasRoom() {
    return true;
  }

  /** Counts frames that reached the port and were lost before they could be passed on. */
  void countUnread(long frames, DropReason reason);

  /**
   * Drops every frame that it holds, as {@link DropReason#STALLED}. What the egress has taken is
   * the egress's to send or lose.
   */
  @API(status = INTERNAL)
  default void dropQueued(long nowNanos) {}

  /**
   * Sends a bounded part of what is due, and flushes the egress.
   *
   * @return the nanoseconds from {@code nowNanos} to the next call: 0 if more is due already, or
   *     {@link #IDLE}
   */
  long drain(long nowNanos);
}
