package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * Makes the thread that reloads wait for the collector. It makes garbage faster than a concurrent
 * collector frees it, and left alone it would double the daemon's memory.
 */
@API(status = INTERNAL)
public final class ReloadPacing implements AutoCloseable {
  /** A policy that fits in this is reloaded without a pause. */
  private static final long LEAST_ALLOWANCE_BYTES = 256L << 20;

  private static final ThreadLocal<ReloadPacing> CURRENT = new ThreadLocal<>();

  private final long allowanceBytes = Math.max(LEAST_ALLOWANCE_BYTES, usedBytes() * 2 / 5);
  private long limitBytes = usedBytes() + allowanceBytes;

  private ReloadPacing() {}

  /** Paces this thread until it is closed, unless a collection would stop the packet loops. */
  public static ReloadPacing begin() {
    var pacing = new ReloadPacing();
    if (Boolean.getBoolean("weir.gc.concurrent")) {
      CURRENT.set(pacing);
    }
    return pacing;
  }

  /** Readers call this between pieces of work. */
  public static void checkpoint() {
    ReloadPacing pacing = CURRENT.get();
    if (pacing != null && usedBytes() > pacing.limitBytes) {
      System.gc();
      pacing.limitBytes = Math.max(pacing.limitBytes, usedBytes() + pacing.allowanceBytes / 2);
    }
  }

  @Override
  public void close() {
    CURRENT.remove();
  }

  private static long usedBytes() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
