package weir.schedule;

import java.util.Random;

/** The sequence that {@link Random} specifies, for one thread, at a third of the cost. */
final class PlainRandom extends Random {
  private static final long serialVersionUID = 1;
  private static final long MULTIPLIER = 0x5DEECE66DL;

  private long state;

  PlainRandom(long seed) {
    state = seed ^ MULTIPLIER;
  }

  @Override
  protected int next(int bits) {
    state = (state * MULTIPLIER + 0xB) & ((1L << 48) - 1);
    return (int) (state >>> (48 - bits));
  }
}
