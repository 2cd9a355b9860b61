package weir.simulate.reference;

import java.util.function.Consumer;

/** The (m,k) schedulers' one reason to drop: an optional packet would miss its flow's deadline. */
final class Staleness {
  private final double linkBps;
  private final double[] deadlinesSeconds;
  private final Consumer<Packet> drop;

  Staleness(double linkBps, double[] deadlinesSeconds, Consumer<Packet> drop) {
    this.linkBps = linkBps;
    this.deadlinesSeconds = deadlinesSeconds;
    this.drop = drop;
  }

  /** Drops a packet that has left its queue if it is stale, and says whether it did. */
  boolean drops(Packet packet, double nowSeconds) {
    boolean isStale = isStale(packet, nowSeconds);
    if (isStale) {
      drop.accept(packet);
    }
    return isStale;
  }

  boolean isStale(Packet packet, double nowSeconds) {
    double dueSeconds = packet.arrivalSeconds + deadlinesSeconds[packet.flow];
    return !packet.isMandatory && Ties.isBefore(dueSeconds, nowSeconds + packet.bits / linkBps);
  }
}
