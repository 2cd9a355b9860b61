package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import weir.classify.PrefixTable.PrefixEntry;
import weir.policy.Prefix;

/**
 * The prefixes of one address family, found by binary search on their lengths (Waldvogel, Varghese,
 * Turner and Plattner, "Scalable High Speed IP Routing Lookups").
 *
 * <p>The lengths in use form a tree, with the commonest near the root, and each step is one hash
 * probe. A prefix leaves a marker at each shorter length where the search must be told to go on.
 * Unlike the paper's, a marker holds no best match: a search that it misleads goes back. So adding
 * or removing a prefix touches no other, and a new length becomes a leaf and moves no marker.
 * Markers that lead nowhere are swept out when the table is full and is laid out anew.
 */
final class PrefixSearch {
  /** Set in an entry that is a marker. The other bits hold the value plus one, or zero. */
  private static final int MARKER = 1 << 30;

  /** A new length that would lie deeper than this has the table laid out anew. */
  private static final int MOST_DEPTH = 10;

  private record Length(
      int bits, long highMask, long lowMask, @Nullable Length shorter, @Nullable Length longer) {
    Length(int bits, @Nullable Length shorter, @Nullable Length longer) {
      this(bits, Prefix.highMask(bits), Prefix.lowMask(bits), shorter, longer);
    }
  }

  private final boolean isIpv6;
  private KeyTable table;
  private @Nullable Length root;
  private int size;

  /** Takes the entries that are of this family. */
  PrefixSearch(boolean isIpv6, List<PrefixEntry> entries) {
    this.isIpv6 = isIpv6;
    table = new KeyTable(0, 0, isIpv6);
    layOut(entries);
  }

  /**
   * An empty table for so many prefixes of each length: {@link #insert} them, then {@link
   * #leaveRoom}.
   */
  PrefixSearch(boolean isIpv6, int[] countByLength) {
    this.isIpv6 = isIpv6;
    table = new KeyTable(0, 0, isIpv6);
    clearFor(countByLength);
  }

  private PrefixSearch(PrefixSearch original) {
    isIpv6 = original.isIpv6;
    table = original.table.fork();
    root = original.root;
    size = original.size;
  }

  PrefixSearch fork() {
    return new PrefixSearch(this);
  }

  int size() {
    return size;
  }

  long search(int scope, long high, long low) {
    return searchFrom(firstSlot(scope, high, low), scope, high, low);
  }

  /** Where a search looks first. */
  int firstSlot(int scope, long high, long low) {
    Length first = root;
    return first == null
        ? 0
        : table.home(high & first.highMask, low & first.lowMask, tag(scope, first.bits));
  }

  long searchFrom(int firstSlot, int scope, long high, long low) {
    Length first = root;
    if (first == null) {
      return NO_MATCH;
    }
    // Most frames end at the first probe, which is kept out of the recursion so that it inlines.
    int tag = tag(scope, first.bits);
    int entry = Math.max(0, table.get(firstSlot, high & first.highMask, low & first.lowMask, tag));
    return entry != 0 && entry < MARKER
        ? match(first, entry)
        : goOn(first, entry, scope, high, low);
  }

  long fetch(int slot) {
    return table.fetch(slot);
  }

  int get(int scope, long high, long low, int bits) {
    return value(entry(high & Prefix.highMask(bits), low & Prefix.lowMask(bits), tag(scope, bits)));
  }

  void putIfAbsent(PrefixEntry entry) {
    int bits = entry.prefix().lengthBits();
    if (table.isFullWith(MOST_DEPTH + 1) || depthOfNew(bits) > MOST_DEPTH) {
      List<PrefixEntry> entries = new ArrayList<>(size + 1);
      forEach(entries::add);
      entries.add(entry);
      layOut(entries);
    } else {
      root = withLength(root, bits);
      insert(entry.prefix(), entry.scope(), entry.value());
    }
  }

  void remove(Prefix prefix, int scope) {
    int tag = tag(scope, prefix.lengthBits());
    if ((entry(prefix.high(), prefix.low(), tag) & MARKER) != 0) {
      table.put(prefix.high(), prefix.low(), tag, MARKER);
    } else {
      table.remove(prefix.high(), prefix.low(), tag);
    }
    size--;
  }

  void forEach(Consumer<PrefixEntry> action) {
    table.forEach(
        (high, low, tag, entry) -> {
          if (value(entry) != NO_MATCH) {
            var prefix = new Prefix(isIpv6, high, low, tag & 0xff);
            action.accept(new PrefixEntry(prefix, tag >>> 8, value(entry)));
          }
        });
  }

  private long search(@Nullable Length at, int scope, long high, long low) {
    return at == null
        ? NO_MATCH
        : goOn(
            at, entry(high & at.highMask, low & at.lowMask, tag(scope, at.bits)), scope, high, low);
  }

  private long goOn(Length at, int entry, int scope, long high, long low) {
    long longer = entry < MARKER ? NO_MATCH : search(at.longer, scope, high, low);
    if (longer != NO_MATCH) {
      return longer;
    }
    return value(entry) != NO_MATCH ? match(at, entry) : search(at.shorter, scope, high, low);
  }

  private static long match(Length at, int entry) {
    return (long) at.bits << 32 | value(entry);
  }

  private void layOut(List<PrefixEntry> entries) {
    int[] countByLength = new int[129];
    for (PrefixEntry entry : entries) {
      countByLength[entry.prefix().lengthBits()] += entry.prefix().isIpv6() == isIpv6 ? 1 : 0;
    }
    clearFor(countByLength);
    for (PrefixEntry entry : entries) {
      if (entry.prefix().isIpv6() == isIpv6) {
        insert(entry.prefix(), entry.scope(), entry.value());
      }
    }
    leaveRoom();
  }

  void leaveRoom() {
    table.makeRoomFor(table.size() / 8 + MOST_DEPTH + 1);
  }

  private void clearFor(int[] countByLength) {
    int count = Arrays.stream(countByLength).sum();
    long lengths = Arrays.stream(countByLength).filter(n -> n > 0).count();
    // Half of the weight is spread evenly, so that no length lies deep.
    long[] weights =
        Arrays.stream(countByLength).mapToLong(n -> n == 0 ? 0 : n * lengths + count).toArray();
    root = tree(weights, 0, weights.length);
    table = new KeyTable(count, 0, isIpv6);
    size = 0;
  }

  /** The lengths of a range, under the one that halves their weight. */
  private static @Nullable Length tree(long[] weights, int from, int to) {
    long total = Arrays.stream(weights, from, to).sum();
    long below = 0;
    for (int bits = from; bits < to; bits++) {
      below += weights[bits];
      if (2 * below > total) {
        return new Length(bits, tree(weights, from, bits), tree(weights, bits + 1, to));
      }
    }
    return null;
  }

  private static Length withLength(@Nullable Length at, int bits) {
    if (at == null) {
      return new Length(bits, null, null);
    }
    if (bits == at.bits) {
      return at;
    }
    return bits < at.bits
        ? new Length(at.bits, withLength(at.shorter, bits), at.longer)
        : new Length(at.bits, at.shorter, withLength(at.longer, bits));
  }

  /** Zero if the length is in the tree. */
  private int depthOfNew(int bits) {
    int depth = 1;
    for (Length at = root; at != null; at = bits < at.bits ? at.shorter : at.longer, depth++) {
      if (at.bits == bits) {
        return 0;
      }
    }
    return depth;
  }

  /** The length of the prefix must be in the tree. */
  void insert(Prefix prefix, int scope, int value) {
    int bits = prefix.lengthBits();
    for (Length at = root; at != null; at = bits < at.bits ? at.shorter : at.longer) {
      if (at.bits <= bits) {
        long high = prefix.high() & at.highMask;
        long low = prefix.low() & at.lowMask;
        int tag = tag(scope, at.bits);
        int entry = entry(high, low, tag);
        if (at.bits == bits) {
          if (value(entry) == NO_MATCH) {
            table.put(high, low, tag, entry | (value + 1));
            size++;
          }
          return;
        }
        if ((entry & MARKER) == 0) {
          table.put(high, low, tag, entry | MARKER);
        }
      }
    }
  }

  private int entry(long high, long low, int tag) {
    return Math.max(0, table.get(high, low, tag));
  }

  private static int value(int entry) {
    return (entry & ~MARKER) - 1;
  }

  private static int tag(int scope, int bits) {
    return scope << 8 | bits;
  }
}
