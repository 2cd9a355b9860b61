package weir.simulate.reference;

/** A packet as the papers see it. Flows count from 0; sizes are bits and times are seconds. */
public final class Packet {
  final int flow;
  final double bits;
  final double arrivalSeconds;
  final boolean isMandatory;

  /** The papers' S and F, on whatever clock the scheduler keeps. */
  double startTag = Double.POSITIVE_INFINITY;

  double finishTag = Double.POSITIVE_INFINITY;

  /** Only the (m,k) schedulers read the mark. */
  public Packet(int flow, double bits, double arrivalSeconds, boolean isMandatory) {
    this.flow = flow;
    this.bits = bits;
    this.arrivalSeconds = arrivalSeconds;
    this.isMandatory = isMandatory;
  }

  public int flow() {
    return flow;
  }

  public double bits() {
    return bits;
  }

  public double arrivalSeconds() {
    return arrivalSeconds;
  }

  /** Stamps the packet as a private link of this rate would serve it, and returns its finish. */
  double stamp(double start, double rateBps) {
    startTag = start;
    finishTag = start + bits / rateBps;
    return finishTag;
  }
}
