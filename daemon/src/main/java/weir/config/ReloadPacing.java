package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.config.GcTrigger.usedBytes;

import org.apiguardian.api.API;

/**
 * Takes the {@link GcTrigger}'s place during a reload. The thread that reloads collects between two
 * pieces of work, and only if the daemon's memory would otherwise double.
 */
@API(status = INTERNAL)
public final class ReloadPacing implements AutoCloseable {
  /** A policy that fits in this is reloaded without a pause. */
  private static final long LEAST_ALLOWANCE_BYTES = 256L << 20;

  private static final ThreadLocal<ReloadPacing> CURRENT = new ThreadLocal<>();

  private final long allowanceBytes = Math.max(LEAST_ALLOWANCE_BYTES, usedBytes() * 2 / 3);
  private long limitBytes = usedBytes() + allowanceBytes;

  private ReloadPacing() {}

  /** Paces this thread until it is closed, unless a collection would stop the packet loops. */
  @SuppressWarnings("LockNotBeforeTry") // Closing unlocks.
  public static ReloadPacing begin() {
    GcTrigger.TURN.lock();
    var pacing = new ReloadPacing();
    if (GcTrigger.IS_CONCURRENT) {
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
    GcTrigger.endReload();
  }
}
