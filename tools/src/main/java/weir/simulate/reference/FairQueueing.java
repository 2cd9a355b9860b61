package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * The schedulers that send whichever packet a fluid server would finish first.
 *
 * <p>WFQ chooses among all heads, and WF2Q among those that GPS has begun. WF2Q-M (Lee, Chen and
 * Sun, "WF2Q-M: Worst-case Fair Weighted Fair Queueing with Maximum Rate Control") is WF2Q with
 * GPS-M as the fluid.
 */
final class FairQueueing implements PacketScheduler {
  private final GpsVirtualTime fluid;
  private final boolean waitsForFluidStart;
  private final FlowQueues queues;

  private FairQueueing(GpsVirtualTime fluid, boolean waitsForFluidStart, int flows) {
    this.fluid = fluid;
    this.waitsForFluidStart = waitsForFluidStart;
    queues = new FlowQueues(flows);
  }

  static FairQueueing wfq(double linkBps, double[] sharesBps) {
    return new FairQueueing(GpsVirtualTime.uncapped(linkBps, sharesBps), false, sharesBps.length);
  }

  static FairQueueing wf2q(double linkBps, double[] sharesBps) {
    return new FairQueueing(GpsVirtualTime.uncapped(linkBps, sharesBps), true, sharesBps.length);
  }

  static FairQueueing wf2qM(double linkBps, double[] sharesBps, double[] capsBps) {
    return new FairQueueing(
        new GpsVirtualTime(linkBps, sharesBps, capsBps), true, sharesBps.length);
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    fluid.stamp(packet, nowSeconds);
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    fluid.advanceTo(nowSeconds);
    return queues.removeLeast(
        head -> !waitsForFluidStart || fluid.hasStarted(head),
        head -> fluid.secondsAt(head.flow, head.finishTag));
  }

  @Override
  public double wakeSeconds() {
    double startSeconds = queues.leastKey(head -> fluid.secondsAt(head.flow, head.startTag));
    return queues.isEmpty() ? startSeconds : Math.min(startSeconds, fluid.nextChangeSeconds());
  }
}
