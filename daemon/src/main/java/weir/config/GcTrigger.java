package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.apiguardian.api.API;

/**
 * Decides when a concurrent collector runs, which the launcher leaves to the daemon. Java's own
 * rules go by the heap's limit, so they would collect a dozen times while a large policy loads, or
 * let a small daemon grow to gigabytes.
 *
 * <p>No cycle runs beside a reload. Each has four short pauses, and a pause cannot begin while a
 * thread is clearing a large array: the packet loops would stand still until it had finished.
 */
@API(status = INTERNAL)
public final class GcTrigger {
  static final boolean IS_CONCURRENT = Boolean.getBoolean("weir.gc.concurrent");

  /** Held for the length of a cycle, and of a reload. */
  static final ReentrantLock TURN = new ReentrantLock();

  private static final Duration IDLE_LOOK = Duration.ofMillis(250);
  private static final Duration BUSY_LOOK = Duration.ofMillis(25);

  /** A reload asks for a cycle once it has saved its files, and an earlier one would be wasted. */
  private static final Duration AFTER_RELOAD = Duration.ofSeconds(2);

  private static final Duration LONGEST_GAP = Duration.ofMinutes(1);
  private static final long LEAST_ALLOWANCE_BYTES = 32L << 20;
  private static final long MOST_ALLOWANCE_BYTES = 100L << 20;
  private static final long NEGLIGIBLE_BYTES = 2L << 20;

  private static volatile boolean isRequested;

  /** Guarded by {@link #TURN}. */
  private static long reloadEndedNanos = System.nanoTime() - AFTER_RELOAD.toNanos();

  private GcTrigger() {}

  /** Call it once the policy has loaded, and before the first frame. */
  public static void start() {
    if (!IS_CONCURRENT) {
      System.gc(); // Gives back what loading took, before any frame can wait for it.
      return;
    }
    collectSoon();
    var thread = new Thread(GcTrigger::run, "weir-gc");
    thread.setDaemon(true);
    thread.start();
  }

  /** For when much has become garbage though little was allocated, as when a policy is replaced. */
  public static void collectSoon() {
    isRequested = true;
  }

  static void endReload() {
    reloadEndedNanos = System.nanoTime();
    TURN.unlock();
  }

  static long usedBytes() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** Whether a heap that held so much after its last cycle, so long ago, is worth another. */
  static boolean isDue(long liveBytes, long usedBytes, Duration since) {
    long allowanceBytes =
        since.compareTo(LONGEST_GAP) < 0
            ? Math.min(Math.max(LEAST_ALLOWANCE_BYTES, liveBytes / 2), MOST_ALLOWANCE_BYTES)
            : NEGLIGIBLE_BYTES;
    return usedBytes - liveBytes > allowanceBytes;
  }

  private static void run() {
    long liveBytes = usedBytes();
    long collectedNanos = System.nanoTime();
    for (Duration pause = IDLE_LOOK; ; ) {
      long earlierBytes = usedBytes();
      boolean wasRequested = isRequested; // Whoever asked has a moment to let go of the garbage.
      LockSupport.parkNanos(pause.toNanos());
      if (!TURN.tryLock()) {
        continue;
      }
      try {
        long usedBytes = usedBytes();
        pause = usedBytes - earlierBytes > NEGLIGIBLE_BYTES ? BUSY_LOOK : IDLE_LOOK;
        liveBytes = Math.min(liveBytes, usedBytes);
        Duration since = Duration.ofNanos(System.nanoTime() - collectedNanos);
        boolean followsReload = System.nanoTime() - reloadEndedNanos < AFTER_RELOAD.toNanos();
        if (wasRequested || (!followsReload && isDue(liveBytes, usedBytes, since))) {
          isRequested = false;
          System.gc();
          liveBytes = usedBytes();
          collectedNanos = System.nanoTime();
        }
      } finally {
        TURN.unlock();
      }
    }
  }
}
