package weir.simulate.reference;

import java.util.function.ObjDoubleConsumer;
import java.util.function.UnaryOperator;

/** A fluid server seen packet by packet: when each one's first and last bits are served. */
final class FluidLink implements Server {
  private final UnaryOperator<double[]> sharing;
  private final ObjDoubleConsumer<Packet> onStart;
  private final ObjDoubleConsumer<Packet> onFinish;
  private final FlowQueues queues;
  private final double[] demandsBps;
  private final double[] headBitsLeft;
  private double[] ratesBps;
  private double nowSeconds;

  /** The sharing turns demands, each greedy or zero, into rates. */
  FluidLink(
      int flows,
      UnaryOperator<double[]> sharing,
      ObjDoubleConsumer<Packet> onStart,
      ObjDoubleConsumer<Packet> onFinish) {
    this.sharing = sharing;
    this.onStart = onStart;
    this.onFinish = onFinish;
    queues = new FlowQueues(flows);
    demandsBps = new double[flows];
    headBitsLeft = new double[flows];
    ratesBps = new double[flows];
  }

  @Override
  public void arrive(Packet packet) {
    advanceTo(packet.arrivalSeconds);
    boolean wasIdle = !queues.isBacklogged(packet.flow);
    queues.add(packet);
    if (wasIdle) {
      start(packet);
      setDemand(packet.flow, WaterFilling.GREEDY);
    }
  }

  @Override
  public double nextSeconds() {
    return queues.leastKey(this::finishSeconds);
  }

  @Override
  public void step() {
    Packet done = queues.removeLeast(head -> true, this::finishSeconds);
    if (done == null) {
      return;
    }
    serveUntil(finishSeconds(done));
    if (queues.isBacklogged(done.flow)) {
      start(queues.head(done.flow));
    } else {
      setDemand(done.flow, 0);
    }
    onFinish.accept(done, nowSeconds);
  }

  @Override
  public long decisions() {
    return 0;
  }

  void advanceTo(double seconds) {
    while (Ties.isAtOrBefore(nextSeconds(), seconds)) {
      step();
    }
    serveUntil(seconds);
  }

  private double finishSeconds(Packet head) {
    return nowSeconds + headBitsLeft[head.flow] / ratesBps[head.flow];
  }

  private void start(Packet head) {
    headBitsLeft[head.flow] = head.bits;
    onStart.accept(head, nowSeconds);
  }

  private void setDemand(int flow, double demandBps) {
    demandsBps[flow] = demandBps;
    ratesBps = sharing.apply(demandsBps);
  }

  private void serveUntil(double seconds) {
    for (int flow = 0; flow < ratesBps.length; flow++) {
      headBitsLeft[flow] -= ratesBps[flow] * (seconds - nowSeconds);
    }
    nowSeconds = seconds;
  }
}
