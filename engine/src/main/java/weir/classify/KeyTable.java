package weir.classify;

import weir.frame.Hash;

/**
 * A hash table from 128 bits and a small tag to an {@code int}, in one array with linear probing.
 * It allocates only when it grows past the size that it was made for.
 */
final class KeyTable {
  static final int MISSING = Integer.MIN_VALUE;

  /** A slot is the key's two halves, then its tag plus one above its value. Zero there is free. */
  private static final int SLOT_LONGS = 3;

  private final long seed;
  private long[] slots;
  private int mask;
  private int size;

  KeyTable(int expectedSize, long seed) {
    this.seed = seed;
    mask = 4 * Integer.highestOneBit(Math.max(1, expectedSize)) - 1;
    slots = new long[SLOT_LONGS * (mask + 1)];
  }

  int get(long high, long low, int tag) {
    if (size == 0) {
      return MISSING;
    }
    long entry = slots[SLOT_LONGS * find(high, low, tag) + 2];
    return entry == 0 ? MISSING : (int) entry;
  }

  /** Reads where a search for the key begins, which brings it into the cache. */
  long fetch(long high, long low, int tag) {
    int at = SLOT_LONGS * home(high, low, tag);
    return slots[at] + slots[at + 2];
  }

  /** Of two values for one key, the first stays. */
  void putIfAbsent(long high, long low, int tag, int value) {
    int at = SLOT_LONGS * find(high, low, tag);
    if (slots[at + 2] != 0) {
      return;
    }
    slots[at] = high;
    slots[at + 1] = low;
    slots[at + 2] = (tag + 1L) << 32 | Integer.toUnsignedLong(value);
    if (++size > (mask + 1) / 2) {
      grow();
    }
  }

  /** Removes a key that is present, and closes the gap so that probes need no tombstones. */
  void remove(long high, long low, int tag) {
    int gap = find(high, low, tag);
    for (int slot = (gap + 1) & mask; slots[SLOT_LONGS * slot + 2] != 0; slot = (slot + 1) & mask) {
      int at = SLOT_LONGS * slot;
      int home = home(slots[at], slots[at + 1], tagOf(slots[at + 2]));
      if (((slot - home) & mask) >= ((slot - gap) & mask)) {
        System.arraycopy(slots, at, slots, SLOT_LONGS * gap, SLOT_LONGS);
        gap = slot;
      }
    }
    slots[SLOT_LONGS * gap + 2] = 0;
    size--;
  }

  /** The key's slot, or the free one where it would go. */
  private int find(long high, long low, int tag) {
    for (int slot = home(high, low, tag); ; slot = (slot + 1) & mask) {
      int at = SLOT_LONGS * slot;
      long entry = slots[at + 2];
      if (entry == 0 || (slots[at] == high && slots[at + 1] == low && tagOf(entry) == tag)) {
        return slot;
      }
    }
  }

  private int home(long high, long low, int tag) {
    return (int) Hash.of(seed + tag, high, low) & mask;
  }

  private static int tagOf(long entry) {
    return (int) (entry >>> 32) - 1;
  }

  private void grow() {
    long[] old = slots;
    slots = new long[2 * old.length];
    mask = 2 * mask + 1;
    size = 0;
    for (int at = 0; at < old.length; at += SLOT_LONGS) {
      if (old[at + 2] != 0) {
        putIfAbsent(old[at], old[at + 1], tagOf(old[at + 2]), (int) old[at + 2]);
      }
    }
  }
}
