package weir.frame;

/** A fast seeded hash. Every input bit reaches every output bit. */
public final class Hash {
  private static final long ODD_A = 0x9e3779b97f4a7c15L;
  private static final long ODD_B = 0xd6e8feb86659fd93L;

  private Hash() {}

  public static long of(long seed, long first, long second) {
    return fold(fold(seed ^ first, ODD_A) ^ second, ODD_B);
  }

  private static long fold(long value, long multiplier) {
    return value * multiplier ^ Math.multiplyHigh(value, multiplier);
  }
}
