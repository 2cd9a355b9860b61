package weir.schedule;

import weir.policy.Rates;

/** What one node has sent, and how far that strayed from its cap and from its guaranteed rate. */
final class ServiceLog {
  long sentBytes;
  long worstDelayNanos;

  /** The most by which the frames started in any window exceeded the cap's worth of it. */
  double worstExcessBytes;

  /** The furthest behind its guaranteed rate in any window throughout which it had frames. */
  double worstDeficitBytes;

  private double capBytesPerNano;
  private double guaranteedBytesPerNano;
  private double excessBytes;
  private double deficitBytes;
  private boolean isBacklogged;
  private long updatedNanos;

  void setRates(long capBps, long guaranteedBps, long nowNanos) {
    advanceTo(nowNanos);
    capBytesPerNano = capBps / 8e9;
    excessBytes = capBps < Rates.UNLIMITED_BPS ? excessBytes : 0;
    guaranteedBytesPerNano = guaranteedBps / 8e9;
  }

  void setBacklogged(boolean backlogged, long nowNanos) {
    advanceTo(nowNanos);
    isBacklogged = backlogged;
    deficitBytes = backlogged ? deficitBytes : 0;
  }

  void onSent(int bytes, long nowNanos) {
    advanceTo(nowNanos);
    sentBytes += bytes;
    excessBytes += bytes;
    deficitBytes = Math.max(0, deficitBytes - bytes);
    worstExcessBytes = Math.max(worstExcessBytes, excessBytes);
  }

  /** When a cap with no burst at all would let the next frame start. */
  double strictCapOpensNanos() {
    return updatedNanos + excessBytes / capBytesPerNano;
  }

  void advanceTo(long nowNanos) {
    long passedNanos = nowNanos - updatedNanos;
    updatedNanos = nowNanos;
    excessBytes = Math.max(0, excessBytes - passedNanos * capBytesPerNano);
    deficitBytes += isBacklogged ? passedNanos * guaranteedBytesPerNano : 0;
    worstDeficitBytes = Math.max(worstDeficitBytes, deficitBytes);
  }
}
