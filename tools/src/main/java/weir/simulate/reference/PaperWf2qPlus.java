package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/** WF2Q+ (Bennett and Zhang) without caps or groups: WF2Q with no fluid to follow. */
final class PaperWf2qPlus implements PacketScheduler {
  private final double linkBps;
  private final double[] sharesBps;
  private final FlowQueues queues;
  private final double[] lastFinishTag;
  private double virtualTime;

  PaperWf2qPlus(double linkBps, double[] sharesBps) {
    this.linkBps = linkBps;
    this.sharesBps = sharesBps;
    queues = new FlowQueues(sharesBps.length);
    lastFinishTag = new double[sharesBps.length];
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    int flow = packet.flow;
    double last = lastFinishTag[flow];
    double start = queues.isBacklogged(flow) ? last : Math.max(virtualTime, last);
    lastFinishTag[flow] = packet.stamp(start, sharesBps[flow]);
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    advance(0);
    Packet packet =
        queues.removeLeast(
            head -> Ties.isAtOrBefore(head.startTag, virtualTime), head -> head.finishTag);
    if (packet != null) {
      advance(packet.bits / linkBps);
    }
    return packet;
  }

  private void advance(double seconds) {
    virtualTime += seconds;
    if (!queues.isEmpty()) {
      virtualTime = Math.max(virtualTime, queues.leastKey(head -> head.startTag));
    }
  }
}
