package weir.simulate;

import java.util.Arrays;
import weir.policy.Tree;
import weir.simulate.reference.FluidServer;
import weir.simulate.reference.WaterFilling;

/**
 * A fluid server that gets the same arrivals as a run, and the furthest that each sender's service
 * has strayed from it.
 */
final class FluidReference {
  /** Following the fluid exactly costs every event a pass over all senders. */
  static final int MOST_EXACT_SENDERS = 256;

  private final FluidServer fluid;
  private final int frameBytes;
  private final int[] nodes;
  private final SenderCounts[] tallies;
  private final long[] limitBytes;
  private final double[] distanceBytes;
  private final int[] greedySources;
  private long fluidNanos;
  private int eventsSinceLeap;

  FluidReference(Tree tree, Contender contender, int[] nodes, SenderCounts[] tallies) {
    this.nodes = nodes;
    this.tallies = tallies;
    frameBytes = tree.frameBytes();
    fluid = new FluidServer(tree, contender.ideal(), nodes, 0);
    limitBytes =
        Arrays.stream(nodes).mapToLong(node -> contender.queueLimitBytes(tree, node)).toArray();
    distanceBytes = new double[nodes.length];
    greedySources = new int[nodes.length];
  }

  void onArrival(int sender, int costBytes, long nowNanos) {
    follow(nowNanos);
    // A session that is served above its share does not overflow, but its fluid must.
    if (fluid.backlogBytes(nodes[sender]) < 2.0 * limitBytes[sender] || !isExact()) {
      fluid.arrive(nodes[sender], costBytes, fluidNanos);
    }
  }

  /**
   * The fluid loses what the run lost, but keeps about as much as the real queue has. Otherwise a
   * session that loses frames by being served too little would seem to want no more.
   */
  void onDropped(int sender, long costBytes) {
    long keptBytes = Math.max(0, tallies[sender].queuedBytes() - 2L * frameBytes);
    double excessBytes = fluid.backlogBytes(nodes[sender]) - (double) keptBytes;
    if (excessBytes > 0) {
      fluid.drop(nodes[sender], Math.min((double) costBytes, excessBytes), fluidNanos);
    }
  }

  void onSent(int sender, long nowNanos) {
    follow(nowNanos);
    if (isExact()) {
      measure(sender, 0);
    }
  }

  void onGreedyStart(int sender, long nowNanos) {
    advanceTo(nowNanos);
    greedySources[sender]++;
    fluid.arrive(nodes[sender], WaterFilling.GREEDY, fluidNanos);
  }

  void onGreedyStop(int sender, long nowNanos) {
    advanceTo(nowNanos);
    if (--greedySources[sender] == 0) {
      double owedBytes = (double) tallies[sender].queuedBytes() + leadBytes(sender);
      fluid.drop(nodes[sender], WaterFilling.GREEDY, fluidNanos);
      fluid.arrive(nodes[sender], Math.max(0, owedBytes), fluidNanos);
    }
  }

  /** Brings the fluid up to a time, and measures everyone, so that a starved sender is seen too. */
  void sample(long nowNanos) {
    advanceTo(nowNanos);
    for (int sender = 0; sender < nodes.length; sender++) {
      measure(sender, frameBytes);
    }
  }

  double servedBytes(int sender) {
    return fluid.servedBytes(nodes[sender]);
  }

  double leadBytes(int sender) {
    return (double) tallies[sender].sentBytes - servedBytes(sender);
  }

  double distanceBytes(int sender) {
    return distanceBytes[sender];
  }

  /** A frame counts as sent only at its end, so part of one may be on the wire uncounted. */
  private void measure(int sender, int uncountedBytes) {
    double lead = leadBytes(sender);
    distanceBytes[sender] = Math.max(distanceBytes[sender], Math.max(lead, -lead - uncountedBytes));
  }

  private void follow(long nowNanos) {
    if (isExact()) {
      advanceTo(nowNanos);
    } else if (++eventsSinceLeap > nodes.length) {
      eventsSinceLeap = 0;
      sample(nowNanos);
    }
  }

  private void advanceTo(long nowNanos) {
    fluidNanos = Math.max(fluidNanos, nowNanos);
    if (isExact()) {
      fluid.advanceTo(fluidNanos);
    } else {
      fluid.leapTo(fluidNanos);
    }
  }

  private boolean isExact() {
    return nodes.length <= MOST_EXACT_SENDERS;
  }
}
