package weir.queue;

/** A token bucket: it admits a rate and a burst, and holds no frames. It starts full. */
public final class Policer {
  private final double bytesPerNano;
  private final double burstBytes;
  private double spentBytes;
  private long updatedNanos;

  public Policer(long rateBps, long burstBytes) {
    this.bytesPerNano = rateBps / 8e9;
    this.burstBytes = (double) burstBytes;
  }

  /** Whether the frame conforms. If it does, it is charged. */
  public boolean admits(int costBytes, long nowNanos) {
    refill(nowNanos);
    if (spentBytes + costBytes > burstBytes) {
      return false;
    }
    spentBytes += costBytes;
    return true;
  }

  /** Starts with no more credit than the policer before a reload had left. */
  public void adopt(Policer previous, long nowNanos) {
    previous.refill(nowNanos);
    spentBytes = Math.max(0, burstBytes - (previous.burstBytes - previous.spentBytes));
    updatedNanos = nowNanos;
  }

  /** How long an empty bucket takes to fill. */
  public long refillNanos() {
    return (long) (burstBytes / bytesPerNano);
  }

  private void refill(long nowNanos) {
    if (spentBytes > 0) {
      spentBytes = Math.max(0, spentBytes - (nowNanos - updatedNanos) * bytesPerNano);
    }
    updatedNanos = nowNanos;
  }
}
