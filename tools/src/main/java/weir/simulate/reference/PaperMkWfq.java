package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/**
 * (m,k)-WFQ as published (Koubaa and Song, "(m,k)-WFQ: Integrating (m,k)-Firm Real-Time Constraints
 * into Guaranteed-Rate Networks"): WFQ in which mandatory heads have strict priority.
 */
final class PaperMkWfq implements PacketScheduler {
  /** When stale packets go. */
  enum Purge {
    /** Only once chosen, as the listing has it. */
    WHEN_CHOSEN,
    /** From every head before each choice, which the paper's results need. */
    EAGER
  }

  private final GpsVirtualTime fluid;
  private final Staleness staleness;
  private final Purge purge;
  private final FlowQueues queues;

  PaperMkWfq(double linkBps, double[] sharesBps, Staleness staleness, Purge purge) {
    this.staleness = staleness;
    this.purge = purge;
    fluid = GpsVirtualTime.uncapped(linkBps, sharesBps);
    queues = new FlowQueues(sharesBps.length);
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    fluid.stamp(packet, nowSeconds);
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    Packet packet = removeNext(nowSeconds);
    while (packet != null && staleness.drops(packet, nowSeconds)) {
      packet = removeNext(nowSeconds);
    }
    return packet;
  }

  private @Nullable Packet removeNext(double nowSeconds) {
    Packet next = null;
    if (purge == Purge.EAGER) {
      next = queues.removeLeast(head -> staleness.isStale(head, nowSeconds), head -> 0);
    }
    if (next == null) {
      next = queues.removeLeast(head -> head.isMandatory, head -> head.finishTag);
    }
    return next != null ? next : queues.removeLeast(head -> true, head -> head.finishTag);
  }
}
