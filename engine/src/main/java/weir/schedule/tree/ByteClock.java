package weir.schedule.tree;

/** A time that moves by what bytes take at a rate. It keeps the remainder, so it never drifts. */
public class ByteClock {
  /** What one byte takes at 1 bit/s. */
  public static final long BYTE_NANOS = 8_000_000_000L;

  public long nanos;
  long remainder;

  /** What the bytes take at the rate, rounded down. They must be fewer than 2^30. */
  public static long spanNanos(long bytes, long rateBps) {
    return bytes * BYTE_NANOS / rateBps;
  }

  public static long spanNanosUp(long bytes, long rateBps) {
    return (bytes * BYTE_NANOS + rateBps - 1) / rateBps;
  }

  /** Returns how far the clock moved. */
  public final long advance(int bytes, long rateBps) {
    long scaled = bytes * BYTE_NANOS + remainder;
    long stepNanos = scaled / rateBps;
    remainder = scaled - stepNanos * rateBps;
    nanos += stepNanos;
    return stepNanos;
  }

  public final void raiseTo(long floorNanos) {
    if (nanos < floorNanos) {
      set(floorNanos);
    }
  }

  public final void set(long newNanos) {
    nanos = newNanos;
    remainder = 0;
  }
}
