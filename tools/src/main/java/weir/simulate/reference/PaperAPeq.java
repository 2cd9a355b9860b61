package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * A-PEQ as published (Cobb and Gupta, "An Approximation to Rate-Equalization Fairness with
 * Logarithmic Complexity for QoS"), for packets of one size.
 *
 * <p>Each flow owns an endless series of slots at its reserved rate. A slot that its owner cannot
 * use goes to the backlogged flow that has been served least.
 */
final class PaperAPeq implements PacketScheduler {
  /** What happens when no slot is open, which the listing leaves out and the results imply. */
  enum Unreserved {
    SHARED,
    WASTED
  }

  private final double[] reservedBps;
  private final double packetBits;
  private final long largestLead;
  private final Unreserved unreserved;
  private final FlowQueues queues;
  private final long[] nextSlot;
  private final long[] served;
  private long leastServed;
  private boolean isIdle = true;

  /** The largest lead, the paper's delta, is in packets. */
  PaperAPeq(double[] reservedBps, double packetBits, long largestLead, Unreserved unreserved) {
    this.reservedBps = reservedBps;
    this.packetBits = packetBits;
    this.largestLead = largestLead;
    this.unreserved = unreserved;
    queues = new FlowQueues(reservedBps.length);
    nextSlot = new long[reservedBps.length];
    served = new long[reservedBps.length];
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    if (isIdle) {
      discardSlotsBefore(nowSeconds);
      isIdle = false;
    }
    if (!queues.isBacklogged(packet.flow)) {
      refreshLeastServed();
      served[packet.flow] = Math.max(served[packet.flow], leastServed);
    }
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    Packet neediest = refreshLeastServed();
    isIdle = neediest == null;
    if (neediest == null) {
      return null;
    }
    int owner = ownerOfEarliestOpenSlot(nowSeconds);
    if (owner >= 0) {
      nextSlot[owner]++;
      if (queues.isBacklogged(owner)) {
        served[owner] = Math.min(served[owner] + 1, leastServed + largestLead);
        return queues.remove(owner);
      }
    } else if (unreserved == Unreserved.WASTED) {
      return null;
    }
    served[neediest.flow]++;
    return queues.remove(neediest.flow);
  }

  @Override
  public double wakeSeconds() {
    double wakeSeconds = Double.POSITIVE_INFINITY;
    for (int flow = 0; flow < nextSlot.length && !isIdle; flow++) {
      wakeSeconds = Math.min(wakeSeconds, openSeconds(flow, nextSlot[flow]));
    }
    return wakeSeconds;
  }

  private @Nullable Packet refreshLeastServed() {
    Packet neediest = queues.least(head -> true, head -> (double) served[head.flow]);
    if (neediest != null) {
      leastServed = served[neediest.flow];
    }
    return neediest;
  }

  private int ownerOfEarliestOpenSlot(double nowSeconds) {
    int owner = -1;
    double ownerDueSeconds = Double.POSITIVE_INFINITY;
    for (int flow = 0; flow < nextSlot.length; flow++) {
      double dueSeconds = openSeconds(flow, nextSlot[flow] + 1);
      if (Ties.isAtOrBefore(openSeconds(flow, nextSlot[flow]), nowSeconds)
          && Ties.isBefore(dueSeconds, ownerDueSeconds)) {
        owner = flow;
        ownerDueSeconds = dueSeconds;
      }
    }
    return owner;
  }

  private void discardSlotsBefore(double nowSeconds) {
    for (int flow = 0; flow < nextSlot.length; flow++) {
      long slot = Math.max(nextSlot[flow], (long) (nowSeconds * reservedBps[flow] / packetBits));
      nextSlot[flow] = Ties.isBefore(openSeconds(flow, slot), nowSeconds) ? slot + 1 : slot;
    }
  }

  private double openSeconds(int flow, long slot) {
    return (double) slot * packetBits / reservedBps[flow];
  }
}
