package weir.simulate;

import java.util.Arrays;
import weir.policy.ReferenceModel;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.simulate.reference.Models;
import weir.simulate.reference.Packet;
import weir.simulate.reference.Server;
import weir.simulate.traffic.Arrival;

/** A reference model behind plain tail-drop queues, as long as the daemon's would be. */
final class ModelLink implements Bottleneck, Server.Fates {
  private final Tree tree;
  private final int[] nodes;
  private final FrameListener listener;
  private final double[] limitBits;
  private final double[] queuedBits;
  private final long[] arrivals;
  private final long[] overflowBytes;
  private final Server server;
  private double nowSeconds;

  ModelLink(ReferenceModel model, Tree tree, int[] nodes, FrameListener listener) {
    this.tree = tree;
    this.nodes = nodes;
    this.listener = listener;
    limitBits =
        Arrays.stream(nodes)
            .mapToDouble(node -> 8.0 * Contender.of(model.production()).queueLimitBytes(tree, node))
            .toArray();
    queuedBits = new double[nodes.length];
    arrivals = new long[nodes.length];
    overflowBytes = new long[nodes.length];
    server = new Models(tree, nodes, limitBits, this).create(model);
  }

  @Override
  public boolean offer(Arrival arrival, int costBytes) {
    int sender = arrival.sender();
    boolean isMandatory = isMandatory(arrival, arrivals[sender]++);
    if (queuedBits[sender] + 8.0 * costBytes > limitBits[sender]) {
      overflowBytes[sender] = costBytes;
      return true;
    }
    queuedBits[sender] += 8.0 * costBytes;
    // A frame that answers a departure comes at that very instant, not at the nearest nanosecond.
    if (arrival.nanos() > nanos(nowSeconds)) {
      nowSeconds = arrival.nanos() / 1e9;
    }
    server.arrive(new Packet(sender, 8.0 * costBytes, nowSeconds, isMandatory));
    return true;
  }

  @Override
  public long nextNanos() {
    return nanos(server.nextSeconds());
  }

  @Override
  public void step() {
    nowSeconds = Math.max(nowSeconds, server.nextSeconds());
    server.step();
  }

  @Override
  public void findDrops(int sender) {
    if (overflowBytes[sender] > 0) {
      listener.onDropped(sender, 1, overflowBytes[sender]);
      overflowBytes[sender] = 0;
    }
  }

  @Override
  public long decisions() {
    return server.decisions();
  }

  @Override
  public void onSent(Packet packet, double seconds) {
    queuedBits[packet.flow()] -= packet.bits();
    listener.onSent(
        packet.flow(), (int) (packet.bits() / 8), nanos(packet.arrivalSeconds()), nanos(seconds));
  }

  @Override
  public void onDropped(Packet packet) {
    queuedBits[packet.flow()] -= packet.bits();
    listener.onDropped(packet.flow(), 1, (long) (packet.bits() / 8));
  }

  private boolean isMandatory(Arrival arrival, long number) {
    Treatment.Mk mk = tree.treatment(nodes[arrival.sender()]).mk();
    if (mk == null) {
      return false;
    }
    return mk.mandatoryDscps().isEmpty()
        ? (mk.pattern() >>> (number % mk.k()) & 1) != 0
        : mk.mandatoryDscps().contains(arrival.trafficClass() >> 2);
  }

  /** Infinity rounds to {@link #NEVER}. */
  private static long nanos(double seconds) {
    return Math.round(seconds * 1e9);
  }
}
