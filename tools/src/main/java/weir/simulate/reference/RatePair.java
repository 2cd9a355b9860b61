package weir.simulate.reference;

/**
 * A flow's rate as a mix of two class rates: of every {@code period} cells, the first {@code
 * fastCells} go at the fast one. These are the paper's tau2 and tau1.
 */
record RatePair(double fastBps, double slowBps, int fastCells, int period) {
  /** The paper's eight-bit counters, for a rate that no short period gives exactly. */
  static final int SHORT_PERIOD = 256;

  private static final int LONGEST_EXACT_PERIOD = 4_096;

  /** Rates are whole bit/s, so a rate that is meant to lie on a class may be a little off it. */
  private static final double TOLERANCE = 1e-6;

  /** The rate rounded up to the link's divided by a power of two. */
  static RatePair single(double rateBps, double linkBps) {
    double classBps = linkBps;
    while (classBps / 2 >= rateBps * (1 - TOLERANCE)) {
      classBps /= 2;
    }
    return new RatePair(classBps, classBps, 1, 1);
  }

  /** A mix of the powers of two on either side of the rate. */
  static RatePair dual(double rateBps, double linkBps) {
    double fastBps = single(rateBps, linkBps).fastBps;
    return between(rateBps, fastBps, fastBps / 2);
  }

  static RatePair between(double rateBps, double fastBps, double slowBps) {
    double fraction = fastFraction(rateBps, fastBps, slowBps);
    for (int period = 1; period <= LONGEST_EXACT_PERIOD; period++) {
      if (Math.abs(fraction * period - Math.rint(fraction * period)) < TOLERANCE) {
        return new RatePair(fastBps, slowBps, (int) Math.rint(fraction * period), period);
      }
    }
    return roundedUp(rateBps, fastBps, slowBps, SHORT_PERIOD);
  }

  static RatePair roundedUp(double rateBps, double fastBps, double slowBps, int period) {
    double fastCells = Math.ceil(fastFraction(rateBps, fastBps, slowBps) * period);
    return new RatePair(fastBps, slowBps, (int) fastCells, period);
  }

  /** The class rate of a flow's cell, counting from 0. */
  double classBps(long cell) {
    return cell % period < fastCells ? fastBps : slowBps;
  }

  private static double fastFraction(double rateBps, double fastBps, double slowBps) {
    return Math.min(1, (1 - slowBps / rateBps) / (1 - slowBps / fastBps));
  }
}
