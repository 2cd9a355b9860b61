package weir.classify;

/** Tells a key that comes again soon from one that comes once. A flood may make it forget. */
final class RecentKeys {
  private static final int MOST_SLOTS = 4_096;
  private static final long SOON_NANOS = 250_000_000;

  /** Pairs of a key's hash and when it came. */
  private final long[] slots;

  RecentKeys(int places) {
    slots = new long[2 * Math.min(MOST_SLOTS, 64 * Integer.highestOneBit(Math.max(1, places)))];
  }

  boolean isRepeated(long keyHash, long nowNanos) {
    int at = (int) keyHash & (slots.length - 2);
    boolean isRepeated = slots[at] == keyHash && nowNanos - slots[at + 1] < SOON_NANOS;
    slots[at] = keyHash;
    slots[at + 1] = nowNanos;
    return isRepeated;
  }
}
