package weir.classify;

import java.util.List;
import weir.policy.Prefix;

/**
 * Longest-prefix match by binary search on the prefix lengths (Waldvogel, Varghese, Turner and
 * Plattner, "Scalable High Speed IP Routing Lookups").
 *
 * <p>A lookup is at most 6 hash probes for IPv4 and 8 for IPv6, however many prefixes there are,
 * and one if they all have the same length. A prefix leaves a marker at each shorter length where
 * the search must be told to go on. A marker holds the best match for its own bits, so the search
 * never goes back.
 */
final class PrefixTable {
  static final int NO_MATCH = -1;

  record PrefixEntry(Prefix prefix, int value) {}

  private final AddressFamily ipv4;
  private final AddressFamily ipv6;

  PrefixTable(List<PrefixEntry> entries) {
    ipv4 = new AddressFamily(entries.stream().filter(entry -> !entry.prefix().isIpv6()).toList());
    ipv6 = new AddressFamily(entries.stream().filter(entry -> entry.prefix().isIpv6()).toList());
  }

  int longestMatch(boolean isIpv6, long high, long low) {
    return (isIpv6 ? ipv6 : ipv4).longestMatch(high, low);
  }

  /** Fetches what {@link #longestMatch} reads first. */
  long fetch(boolean isIpv6, long high, long low) {
    return (isIpv6 ? ipv6 : ipv4).fetch(high, low);
  }

  private static final class AddressFamily {
    private final int[] lengths;
    private final KeyTable table;

    AddressFamily(List<PrefixEntry> entries) {
      lengths =
          entries.stream().mapToInt(e -> e.prefix().lengthBits()).distinct().sorted().toArray();
      table = new KeyTable(entries.size(), 0);
      for (PrefixEntry entry : entries) {
        Prefix prefix = entry.prefix();
        table.putIfAbsent(prefix.high(), prefix.low(), prefix.lengthBits(), entry.value());
      }
      entries.forEach(entry -> addMarkers(entry.prefix()));
    }

    int longestMatch(long high, long low) {
      int best = NO_MATCH;
      int first = 0;
      int last = lengths.length - 1;
      while (first <= last) {
        int middle = middle(first, last);
        int found = probe(high, low, lengths[middle]);
        if (found == KeyTable.MISSING) {
          last = middle - 1;
        } else {
          best = found;
          first = middle + 1;
        }
      }
      return best;
    }

    long fetch(long high, long low) {
      if (lengths.length == 0) {
        return 0;
      }
      int length = lengths[middle(0, lengths.length - 1)];
      return table.fetch(high & Prefix.highMask(length), low & Prefix.lowMask(length), length);
    }

    private void addMarkers(Prefix prefix) {
      int first = 0;
      int last = lengths.length - 1;
      while (lengths[middle(first, last)] != prefix.lengthBits()) {
        int middle = middle(first, last);
        int length = lengths[middle];
        if (length > prefix.lengthBits()) {
          last = middle - 1;
        } else {
          long high = prefix.high() & Prefix.highMask(length);
          long low = prefix.low() & Prefix.lowMask(length);
          table.putIfAbsent(high, low, length, bestUpTo(middle, high, low));
          first = middle + 1;
        }
      }
    }

    private int bestUpTo(int lengthIndex, long high, long low) {
      for (int i = lengthIndex; i >= 0; i--) {
        int found = probe(high, low, lengths[i]);
        if (found != KeyTable.MISSING) {
          return found;
        }
      }
      return NO_MATCH;
    }

    private int probe(long high, long low, int length) {
      return table.get(high & Prefix.highMask(length), low & Prefix.lowMask(length), length);
    }

    /** Rounds up, because most traffic belongs to the longest prefixes. */
    private static int middle(int first, int last) {
      return (first + last + 1) >>> 1;
    }
  }
}
