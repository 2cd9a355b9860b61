package weir.simulate.reference;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Drops on arrival what a test does not pass, and hands the rest to a scheduler. */
record PolicedScheduler(Predicate<Packet> passes, PacketScheduler next, Consumer<Packet> drop)
    implements PacketScheduler {

  /** Buckets that start full. Each lets its depth through above the cap. */
  static Predicate<Packet> tokenBucket(double[] capsBps, double[] depthsBits) {
    double[] fullSeconds = new double[capsBps.length];
    return packet -> {
      int flow = packet.flow;
      double fromSeconds = Math.max(fullSeconds[flow], packet.arrivalSeconds);
      double untilSeconds = fromSeconds + packet.bits / capsBps[flow];
      if (Ties.isBefore(packet.arrivalSeconds + depthsBits[flow] / capsBps[flow], untilSeconds)) {
        return false;
      }
      fullSeconds[flow] = untilSeconds;
      return true;
    };
  }

  /** Passes a packet only once the one before it has had its time at the cap. */
  static Predicate<Packet> leakyBucket(double[] capsBps) {
    double[] emptySeconds = new double[capsBps.length];
    return packet -> {
      if (Ties.isBefore(packet.arrivalSeconds, emptySeconds[packet.flow])) {
        return false;
      }
      emptySeconds[packet.flow] = packet.arrivalSeconds + packet.bits / capsBps[packet.flow];
      return true;
    };
  }

  /** The (m,k)-filter: a flow that has a deadline loses all of its optional packets. */
  static Predicate<Packet> mkFilter(double[] deadlinesSeconds) {
    return packet -> packet.isMandatory || Double.isInfinite(deadlinesSeconds[packet.flow]);
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    if (passes.test(packet)) {
      next.offer(packet, nowSeconds);
    } else {
      drop.accept(packet);
    }
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    return next.take(nowSeconds);
  }

  @Override
  public double wakeSeconds() {
    return next.wakeSeconds();
  }
}
