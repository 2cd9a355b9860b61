package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/** A published scheduler. Unlike the daemon's, it holds the packets. Ties go to the lowest flow. */
interface PacketScheduler {
  void offer(Packet packet, double nowSeconds);

  /** The packet to send now that the link is free, if any may go. */
  @Nullable Packet take(double nowSeconds);

  /** When to ask again after {@link #take} had nothing, if nothing arrives first. */
  default double wakeSeconds() {
    return Double.POSITIVE_INFINITY;
  }

  /** The packet last taken has left. This comes before any arrival at the same time. */
  default void onDeparture(double nowSeconds) {}

  /** Whether the packet last taken went without a new choice among all flows. */
  default boolean continuedQuantum() {
    return false;
  }
}
