package weir.simulate.reference;

import java.util.Arrays;

/**
 * The virtual time of GPS-M, or of GPS if nothing is capped, kept by running the fluid alongside.
 *
 * <p>An unsaturated flow's clock runs at the water level, and a saturated one's at its cap divided
 * by its share. The paper keeps one clock and rewrites the tags of saturated flows at every change
 * of level; a clock for each flow says the same thing and leaves the tags alone.
 */
final class GpsVirtualTime {
  private final double linkBps;
  private final double[] sharesBps;
  private final double[] capsBps;
  private final double[] clock;
  private final double[] lastFinishTag;

  /** A flow's cap while the fluid holds a backlog for it, and otherwise zero. */
  private final double[] wantedBps;

  private double level = 1;
  private double nowSeconds;

  GpsVirtualTime(double linkBps, double[] sharesBps, double[] capsBps) {
    this.linkBps = linkBps;
    this.sharesBps = sharesBps;
    this.capsBps = capsBps;
    clock = new double[sharesBps.length];
    lastFinishTag = new double[sharesBps.length];
    wantedBps = new double[sharesBps.length];
  }

  static GpsVirtualTime uncapped(double linkBps, double[] sharesBps) {
    double[] capsBps = new double[sharesBps.length];
    Arrays.fill(capsBps, Double.POSITIVE_INFINITY);
    return new GpsVirtualTime(linkBps, sharesBps, capsBps);
  }

  /** Tags a packet that arrives now. */
  void stamp(Packet packet, double seconds) {
    advanceTo(seconds);
    int flow = packet.flow;
    lastFinishTag[flow] = packet.stamp(Math.max(lastFinishTag[flow], clock[flow]), sharesBps[flow]);
    if (wantedBps[flow] == 0) {
      setWanted(flow, capsBps[flow]);
    }
  }

  void advanceTo(double seconds) {
    for (int flow = firstToDrain(); flow >= 0; flow = firstToDrain()) {
      double drainedSeconds = secondsAt(flow, lastFinishTag[flow]);
      if (Ties.isBefore(seconds, drainedSeconds)) {
        break;
      }
      runClocksTo(drainedSeconds);
      setWanted(flow, 0);
    }
    runClocksTo(seconds);
  }

  /** When the level next changes of itself, or infinity. */
  double nextChangeSeconds() {
    int flow = firstToDrain();
    return flow < 0 ? Double.POSITIVE_INFINITY : secondsAt(flow, lastFinishTag[flow]);
  }

  /** Whether the fluid has begun to serve the packet. */
  boolean hasStarted(Packet packet) {
    return Ties.isAtOrBefore(packet.startTag, clock[packet.flow])
        || Ties.isAtOrBefore(secondsAt(packet.flow, packet.startTag), nowSeconds);
  }

  /** When a flow's clock would show the tag if the level stayed as it is. */
  double secondsAt(int flow, double tag) {
    return nowSeconds + (tag - clock[flow]) / speed(flow);
  }

  private double speed(int flow) {
    return Math.min(capsBps[flow] / sharesBps[flow], level);
  }

  private int firstToDrain() {
    int first = -1;
    double firstSeconds = Double.POSITIVE_INFINITY;
    for (int flow = 0; flow < clock.length; flow++) {
      if (wantedBps[flow] > 0 && secondsAt(flow, lastFinishTag[flow]) < firstSeconds) {
        first = flow;
        firstSeconds = secondsAt(flow, lastFinishTag[flow]);
      }
    }
    return first;
  }

  private void runClocksTo(double seconds) {
    for (int flow = 0; flow < clock.length; flow++) {
      clock[flow] += speed(flow) * (seconds - nowSeconds);
    }
    nowSeconds = seconds;
  }

  private void setWanted(int flow, double bps) {
    wantedBps[flow] = bps;
    double[] ratesBps = WaterFilling.inProportion(linkBps, sharesBps, wantedBps);
    double highest = 0;
    for (int i = 0; i < ratesBps.length; i++) {
      if (ratesBps[i] > 0) {
        highest = Math.max(highest, ratesBps[i] / sharesBps[i]);
      }
    }
    level = highest > 0 ? highest : 1;
  }
}
