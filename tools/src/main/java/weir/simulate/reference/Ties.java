package weir.simulate.reference;

/**
 * Compares times and tags so that values which differ only by rounding are equal. The papers'
 * examples turn on ties, and exact fractions would grow without bound in a long run.
 */
final class Ties {
  private static final double RELATIVE_TOLERANCE = 1e-11;

  private Ties() {}

  static boolean isBefore(double a, double b) {
    double scale = Math.max(1, Math.min(Math.abs(a), Math.abs(b)));
    return a < b - RELATIVE_TOLERANCE * Math.min(scale, Double.MAX_VALUE);
  }

  static boolean isAtOrBefore(double a, double b) {
    return !isBefore(b, a);
  }
}
