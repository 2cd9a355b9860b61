package weir.policy;

/** A rate for each direction, in bits per second. */
public record Rates(long downBps, long upBps) {
  /** Stands for no cap. It is above every rate that Weir accepts, and safe to compute with. */
  public static final long UNLIMITED_BPS = 1L << 40;

  public static final Rates ZERO = both(0);
  public static final Rates UNLIMITED = both(UNLIMITED_BPS);

  public static Rates both(long rateBps) {
    return new Rates(rateBps, rateBps);
  }

  public long bps(Direction direction) {
    return direction == Direction.DOWN ? downBps : upBps;
  }
}
