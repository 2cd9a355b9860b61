package weir.simulate.reference;

import java.util.ArrayDeque;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** DUALQ: one FIFO for real-time flows, and one for the rest that waits until that is empty. */
final class DualQueue implements PacketScheduler {
  private final IntPredicate isRealTime;
  private final ArrayDeque<Packet> realTime = new ArrayDeque<>();
  private final ArrayDeque<Packet> bestEffort = new ArrayDeque<>();

  DualQueue(IntPredicate isRealTime) {
    this.isRealTime = isRealTime;
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    (isRealTime.test(packet.flow) ? realTime : bestEffort).add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    return realTime.isEmpty() ? bestEffort.poll() : realTime.poll();
  }
}
