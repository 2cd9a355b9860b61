package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * A regulator that spaces each flow at its cap, and a scheduler behind it. Packets can pile up
 * between the two and then leave faster than the cap.
 */
final class TwoStage implements PacketScheduler {
  private final double[] capsBps;
  private final PacketScheduler second;
  private final FlowQueues held;
  private final double[] openSeconds;

  TwoStage(double[] capsBps, PacketScheduler second) {
    this.capsBps = capsBps;
    this.second = second;
    held = new FlowQueues(capsBps.length);
    openSeconds = new double[capsBps.length];
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    int flow = packet.flow;
    openSeconds[flow] = packet.stamp(Math.max(nowSeconds, openSeconds[flow]), capsBps[flow]);
    held.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    for (Packet due = release(nowSeconds); due != null; due = release(nowSeconds)) {
      second.offer(due, due.startTag);
    }
    return second.take(nowSeconds);
  }

  @Override
  public double wakeSeconds() {
    return Math.min(held.leastKey(head -> head.startTag), second.wakeSeconds());
  }

  private @Nullable Packet release(double nowSeconds) {
    return held.removeLeast(
        head -> Ties.isAtOrBefore(head.startTag, nowSeconds), head -> head.startTag);
  }
}
