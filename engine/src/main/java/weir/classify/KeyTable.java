package weir.classify;

import java.util.Arrays;
import java.util.BitSet;
import weir.frame.Hash;

/**
 * A hash table from 128 bits and a tag to an {@code int}, with linear probing. It allocates only
 * when it grows past the size that it was made for.
 *
 * <p>The slots lie in pages, and a {@link #fork} shares each page until it writes there. So a table
 * that other threads are reading is changed by forking it, at the cost of a page or two.
 */
final class KeyTable {
  static final int MISSING = Integer.MIN_VALUE;

  private static final int PAGE_BITS = 9;
  private static final int PAGE_SLOTS = 1 << PAGE_BITS;

  // A slot's longs. The first is the tag plus one above the value, and zero in a free slot.
  private static final int ENTRY = 0;
  private static final int HIGH = 1;
  private static final int LOW = 2;

  interface Visitor {
    void visit(long high, long low, int tag, int value);
  }

  private final long seed;
  private final int slotLongs;
  private final BitSet sharedPages = new BitSet(0);
  private long[][] pages;
  private int mask;
  private int size;

  KeyTable(int expectedSize, long seed) {
    this(expectedSize, seed, true);
  }

  /** Without {@code isWide}, the low half of every key must be zero, and takes no room. */
  KeyTable(int expectedSize, long seed, boolean isWide) {
    this.seed = seed;
    slotLongs = isWide ? 3 : 2;
    mask = 4 * Integer.highestOneBit(Math.max(1, expectedSize - 1)) - 1;
    pages = blankPages();
  }

  private KeyTable(KeyTable original) {
    seed = original.seed;
    slotLongs = original.slotLongs;
    pages = original.pages.clone();
    mask = original.mask;
    size = original.size;
    sharedPages.set(0, pages.length);
  }

  /** A copy to change. This table must not change again. */
  KeyTable fork() {
    return new KeyTable(this);
  }

  int size() {
    return size;
  }

  /** Whether so many more keys would make it grow. */
  boolean isFullWith(int moreKeys) {
    return size + moreKeys > (mask + 1L) * 5 / 8;
  }

  int get(long high, long low, int tag) {
    return size == 0 ? MISSING : get(home(high, low, tag), high, low, tag);
  }

  /** The same, for a key whose {@link #home} is known. */
  int get(int home, long high, long low, int tag) {
    for (int slot = home; ; slot = (slot + 1) & mask) {
      long[] page = pages[slot >>> PAGE_BITS];
      int at = offset(slot);
      long entry = page[at + ENTRY];
      if (entry == 0) {
        return MISSING;
      }
      if (page[at + HIGH] == high && tagOf(entry) == tag && low(page, at) == low) {
        return (int) entry;
      }
    }
  }

  /** The slot at which a search for the key begins. */
  int home(long high, long low, int tag) {
    return (int) Hash.of(seed, high, low + tag) & mask;
  }

  /** Reads a slot, which brings it into the cache. */
  long fetch(int slot) {
    long[] page = pages[slot >>> PAGE_BITS];
    return page[offset(slot)] + page[offset(slot) + slotLongs - 1];
  }

  /** Of two values for one key, the first stays. */
  void putIfAbsent(long high, long low, int tag, int value) {
    if (get(high, low, tag) == MISSING) {
      put(high, low, tag, value);
    }
  }

  void put(long high, long low, int tag, int value) {
    int slot = find(high, low, tag);
    long[] page = writable(slot);
    int at = offset(slot);
    size += page[at + ENTRY] == 0 ? 1 : 0;
    page[at + HIGH] = high;
    if (slotLongs > LOW) {
      page[at + LOW] = low;
    }
    page[at + ENTRY] = (tag + 1L) << 32 | Integer.toUnsignedLong(value);
    makeRoomFor(0);
  }

  void makeRoomFor(int moreKeys) {
    while (isFullWith(moreKeys)) {
      grow();
    }
  }

  /** Removes a key that is present, and closes the gap so that probes need no tombstones. */
  void remove(long high, long low, int tag) {
    int gap = find(high, low, tag);
    for (int slot = (gap + 1) & mask; entry(slot) != 0; slot = (slot + 1) & mask) {
      long[] page = pages[slot >>> PAGE_BITS];
      int at = offset(slot);
      int home = home(page[at + HIGH], low(page, at), tagOf(page[at + ENTRY]));
      if (((slot - home) & mask) >= ((slot - gap) & mask)) {
        System.arraycopy(page, at, writable(gap), offset(gap), slotLongs);
        gap = slot;
      }
    }
    writable(gap)[offset(gap) + ENTRY] = 0;
    size--;
  }

  void forEach(Visitor visitor) {
    forEach(pages, visitor);
  }

  private void forEach(long[][] among, Visitor visitor) {
    for (long[] page : among) {
      for (int at = 0; at < page.length; at += slotLongs) {
        long entry = page[at + ENTRY];
        if (entry != 0) {
          visitor.visit(page[at + HIGH], low(page, at), tagOf(entry), (int) entry);
        }
      }
    }
  }

  /** The key's slot, or the free one where it would go. */
  private int find(long high, long low, int tag) {
    for (int slot = home(high, low, tag); ; slot = (slot + 1) & mask) {
      long[] page = pages[slot >>> PAGE_BITS];
      int at = offset(slot);
      long entry = page[at + ENTRY];
      if (entry == 0 || (page[at + HIGH] == high && tagOf(entry) == tag && low(page, at) == low)) {
        return slot;
      }
    }
  }

  private long[] writable(int slot) {
    int page = slot >>> PAGE_BITS;
    if (sharedPages.get(page)) {
      sharedPages.clear(page);
      pages[page] = pages[page].clone();
    }
    return pages[page];
  }

  private long entry(int slot) {
    return pages[slot >>> PAGE_BITS][offset(slot) + ENTRY];
  }

  private int offset(int slot) {
    return (slot & (PAGE_SLOTS - 1)) * slotLongs;
  }

  private long low(long[] page, int at) {
    return slotLongs > LOW ? page[at + LOW] : 0;
  }

  private static int tagOf(long entry) {
    return (int) (entry >>> 32) - 1;
  }

  private long[][] blankPages() {
    long[][] blank = new long[(mask >>> PAGE_BITS) + 1][];
    Arrays.setAll(blank, page -> new long[Math.min(mask + 1, PAGE_SLOTS) * slotLongs]);
    return blank;
  }

  private void grow() {
    long[][] old = pages;
    mask = 2 * mask + 1;
    pages = blankPages();
    sharedPages.clear();
    size = 0;
    forEach(old, this::put);
  }
}
