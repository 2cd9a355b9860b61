package weir.control;

import java.util.function.DoubleSupplier;

/**
 * Notices a heap that stays full. Java throws {@link OutOfMemoryError} only when a collection frees
 * nothing at all, and can spend minutes on collections that free a little.
 */
final class HeapWatch {
  /** Shenandoah keeps a twentieth for itself. */
  private static final double FULL = 0.9;

  static final int LOOKS_UNTIL_EXHAUSTED = 10;

  private final DoubleSupplier usedPart;
  private final Runnable collect;
  private int fullLooks;

  HeapWatch(DoubleSupplier usedPart, Runnable collect) {
    this.usedPart = usedPart;
    this.collect = collect;
  }

  static HeapWatch ofProcess() {
    Runtime jvm = Runtime.getRuntime();
    return new HeapWatch(
        () -> (double) (jvm.totalMemory() - jvm.freeMemory()) / jvm.maxMemory(), System::gc);
  }

  /** To be called every {@link Watchdog#LOOK_INTERVAL}. */
  boolean isExhausted() {
    fullLooks = usedPart.getAsDouble() < FULL ? 0 : fullLooks + 1;
    if (fullLooks == LOOKS_UNTIL_EXHAUSTED / 2) {
      collect.run(); // It may only be full of garbage.
    }
    return fullLooks >= LOOKS_UNTIL_EXHAUSTED;
  }
}
