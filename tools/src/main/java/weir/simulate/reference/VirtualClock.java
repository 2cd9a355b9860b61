package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * Sends first the packet that a private link of its flow's reserved rate would finish first.
 * Virtual Clock sends early when it can, and later makes the flow pay. PCR never sends early.
 */
final class VirtualClock implements PacketScheduler {
  private final double[] reservedBps;
  private final boolean sendsEarly;
  private final FlowQueues queues;
  private final double[] lastFinishTag;

  private VirtualClock(double[] reservedBps, boolean sendsEarly) {
    this.reservedBps = reservedBps;
    this.sendsEarly = sendsEarly;
    queues = new FlowQueues(reservedBps.length);
    lastFinishTag = new double[reservedBps.length];
  }

  static VirtualClock workConserving(double[] reservedBps) {
    return new VirtualClock(reservedBps, true);
  }

  static VirtualClock pcr(double[] reservedBps) {
    return new VirtualClock(reservedBps, false);
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    int flow = packet.flow;
    lastFinishTag[flow] =
        packet.stamp(Math.max(nowSeconds, lastFinishTag[flow]), reservedBps[flow]);
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    return queues.removeLeast(
        head -> sendsEarly || Ties.isAtOrBefore(head.startTag, nowSeconds), head -> head.finishTag);
  }

  @Override
  public double wakeSeconds() {
    return queues.leastKey(head -> head.startTag);
  }
}
