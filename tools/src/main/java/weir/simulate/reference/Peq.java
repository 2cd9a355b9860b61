package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * PEQ (Cobb and Gupta): a packet is released when the fluid EQ server begins it, and is due one
 * packet time at its flow's reserved rate later. The earliest due goes first.
 */
final class Peq implements PacketScheduler {
  private final FluidLink fluid;
  private final FlowQueues queues;

  Peq(double linkBps, double[] reservedBps) {
    int flows = reservedBps.length;
    double[] lastDueSeconds = new double[flows];
    queues = new FlowQueues(flows);
    fluid =
        new FluidLink(
            flows,
            demandsBps -> WaterFilling.toOneLevel(linkBps, reservedBps, demandsBps),
            (packet, startSeconds) -> {
              int flow = packet.flow;
              // As printed, a short packet can fall due before a long one of its own flow.
              double dueSeconds = packet.stamp(startSeconds, reservedBps[flow]);
              packet.finishTag = Math.max(dueSeconds, lastDueSeconds[flow]);
              lastDueSeconds[flow] = packet.finishTag;
            },
            (packet, finishSeconds) -> {});
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    fluid.arrive(packet);
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    fluid.advanceTo(nowSeconds);
    return queues.removeLeast(head -> Double.isFinite(head.startTag), head -> head.finishTag);
  }

  @Override
  public double wakeSeconds() {
    return fluid.nextSeconds();
  }
}
