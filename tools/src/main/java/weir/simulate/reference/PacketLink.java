package weir.simulate.reference;

import org.jspecify.annotations.Nullable;

/** A link that sends one whole packet at a time, in the order that a scheduler gives. */
final class PacketLink implements Server {
  private final double linkBps;
  private final PacketScheduler scheduler;
  private final Fates fates;
  private @Nullable Packet sending;
  private double nextSeconds = Double.POSITIVE_INFINITY;
  private long decisions;

  PacketLink(double linkBps, PacketScheduler scheduler, Fates fates) {
    this.linkBps = linkBps;
    this.scheduler = scheduler;
    this.fates = fates;
  }

  @Override
  public void arrive(Packet packet) {
    if (sending != null && Ties.isAtOrBefore(nextSeconds, packet.arrivalSeconds)) {
      step();
    }
    scheduler.offer(packet, packet.arrivalSeconds);
    if (sending == null) {
      nextSeconds = packet.arrivalSeconds;
    }
  }

  @Override
  public double nextSeconds() {
    return nextSeconds;
  }

  /** A departure is a step of its own, so that arrivals can come between it and the next choice. */
  @Override
  public void step() {
    Packet sent = sending;
    if (sent != null) {
      sending = null;
      scheduler.onDeparture(nextSeconds);
      fates.onSent(sent, nextSeconds);
      return;
    }
    sending = scheduler.take(nextSeconds);
    if (sending == null) {
      nextSeconds = scheduler.wakeSeconds();
    } else {
      nextSeconds += sending.bits / linkBps;
      decisions += scheduler.continuedQuantum() ? 0 : 1;
    }
  }

  @Override
  public long decisions() {
    return decisions;
  }
}
