package weir.simulate.reference;

import weir.policy.Tree;

/**
 * An ideal server over a tree: it serves every backlogged session at once, at the rates that {@link
 * WaterFilling} gives. With the proportional rule it is GPS-M, or GPS if nothing is capped; with
 * the equalizing rule it is EQ. Time never goes back, and may wrap.
 */
public final class FluidServer {
  private static final double BYTES_PER_NANO_AT_1_BPS = 1 / 8e9;

  /** What rounding can leave of a backlog that has drained. */
  private static final double DUST_BYTES = 1e-6;

  private final WaterFilling filling;
  private final FluidBursts bursts;
  private final double[] demandsBps;
  private final double[] backlogBytes;
  private final double[] servedBytes;
  private double[] ratesBps;
  private boolean ratesAreStale;
  private long nowNanos;

  /** A GPS-M server. */
  public FluidServer(Tree tree, long startNanos) {
    this(tree, WaterFilling.Rule.PROPORTIONAL, startNanos);
  }

  public FluidServer(Tree tree, WaterFilling.Rule rule, long startNanos) {
    this(tree, rule, WaterFilling.allSessions(tree), startNanos);
  }

  /** A server to which only these sessions ever send, and which costs nothing for the others. */
  public FluidServer(Tree tree, WaterFilling.Rule rule, int[] sessions, long startNanos) {
    filling = new WaterFilling(tree, rule, sessions);
    bursts = new FluidBursts(tree, filling.nodes());
    demandsBps = new double[tree.size()];
    backlogBytes = new double[tree.size()];
    servedBytes = new double[tree.size()];
    ratesBps = new double[tree.size()];
    nowNanos = startNanos;
  }

  /** Adds to a session's backlog. {@link WaterFilling#GREEDY} bytes never run out. */
  public void arrive(int session, double bytes, long atNanos) {
    advanceTo(atNanos);
    setBacklog(session, backlogBytes[session] + bytes);
  }

  /** Takes bytes from a session's backlog unserved, or as many as it has. */
  public void drop(int session, double bytes, long atNanos) {
    advanceTo(atNanos);
    setBacklog(session, bytes >= backlogBytes[session] ? 0 : backlogBytes[session] - bytes);
  }

  /** Serves up to the given time, dividing the link anew whenever a session runs dry. */
  public void advanceTo(long atNanos) {
    double leftNanos = (double) (atNanos - nowNanos);
    nowNanos = atNanos;
    while (leftNanos > 0) {
      refreshRates();
      double stepNanos = Math.min(leftNanos, bursts.lastingNanos(ratesBps));
      for (int node : filling.nodes()) {
        if (backlogBytes[node] > 0) {
          double bytesPerNano = ratesBps[node] * BYTES_PER_NANO_AT_1_BPS;
          stepNanos = Math.min(stepNanos, backlogBytes[node] / bytesPerNano);
        }
      }
      serve(stepNanos);
      leftNanos -= stepNanos;
    }
  }

  /**
   * Serves up to the given time in one step, however many sessions run dry in it. This is for large
   * trees, and is exact only as the step gets short.
   */
  public void leapTo(long atNanos) {
    double stepNanos = (double) (atNanos - nowNanos);
    nowNanos = atNanos;
    if (stepNanos > 0) {
      for (int node : filling.nodes()) {
        demandsBps[node] = backlogBytes[node] / stepNanos / BYTES_PER_NANO_AT_1_BPS;
      }
      ratesBps = filling.ratesBps(demandsBps, bursts::capBps);
      serve(stepNanos);
      ratesAreStale = true;
    }
  }

  /** All that a session or group has been served so far. */
  public double servedBytes(int node) {
    return servedBytes[node];
  }

  public double backlogBytes(int session) {
    return backlogBytes[session];
  }

  /** The rate of a session or group at this instant. */
  public double rateBps(int node) {
    refreshRates();
    return ratesBps[node];
  }

  private void serve(double stepNanos) {
    ratesAreStale |= bursts.serve(ratesBps, stepNanos);
    for (int node : filling.nodes()) {
      double bytes = ratesBps[node] * BYTES_PER_NANO_AT_1_BPS * stepNanos;
      servedBytes[node] += bytes;
      if (backlogBytes[node] > 0) {
        setBacklog(node, backlogBytes[node] - bytes);
      }
    }
  }

  private void setBacklog(int session, double bytes) {
    boolean isBacklogged = bytes > DUST_BYTES;
    ratesAreStale |= isBacklogged != (backlogBytes[session] > 0);
    backlogBytes[session] = isBacklogged ? bytes : 0;
  }

  private void refreshRates() {
    if (ratesAreStale) {
      for (int node : filling.nodes()) {
        demandsBps[node] = backlogBytes[node] > 0 ? WaterFilling.GREEDY : 0;
      }
      ratesBps = filling.ratesBps(demandsBps, bursts::capBps);
      ratesAreStale = false;
    }
  }
}
