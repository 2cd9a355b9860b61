package weir.simulate.reference;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** (m,k)-FIFO: packets leave in the order that they came, but for stale optional ones. */
final class MkFifo implements PacketScheduler {
  private final Staleness staleness;
  private final ArrayDeque<Packet> queue = new ArrayDeque<>();

  MkFifo(Staleness staleness) {
    this.staleness = staleness;
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    queue.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    Packet packet = queue.poll();
    while (packet != null && staleness.drops(packet, nowSeconds)) {
      packet = queue.poll();
    }
    return packet;
  }
}
