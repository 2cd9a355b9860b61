package weir.classify;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import weir.policy.Prefix;

/**
 * The last few IP addresses of each host that goes by its MAC address, for people to find it by.
 */
final class SeenAddresses {
  /** One IPv4 address, and IPv6's link-local, stable and temporary ones. */
  private static final int MOST_PER_HOST = 8;

  private static final int LEAST_PER_HOST = 2;
  private static final int MOST_IN_ALL = 1 << 19;

  /** An IPv4 address is kept as the IPv6 address that maps it. */
  private static final long IPV4_MAPPED = 0xffffL << 32;

  // An entry's longs. Both halves are zero in a free one.
  private static final int HIGH = 0;
  private static final int LOW = 1;
  private static final int SEEN_NANOS = 2;
  private static final int ENTRY_LONGS = 3;

  private final int hostLongs;
  private final long[] entries;

  SeenAddresses(int places) {
    int perHost = Math.min(MOST_PER_HOST, MOST_IN_ALL / Math.max(1, places));
    hostLongs = ENTRY_LONGS * Math.max(LEAST_PER_HOST, perHost);
    entries = new long[places * hostLongs];
  }

  /** A new address replaces the one seen longest ago. The unspecified address is nobody's. */
  void note(int place, boolean isIpv6, long addressHigh, long addressLow, long nowNanos) {
    if ((addressHigh | addressLow) == 0) {
      return;
    }
    long high = isIpv6 ? addressHigh : 0;
    long low = isIpv6 ? addressLow : IPV4_MAPPED | addressHigh >>> 32;
    int chosen = place * hostLongs;
    for (int at = chosen; at < (place + 1) * hostLongs; at += ENTRY_LONGS) {
      if ((entries[at + HIGH] == high && entries[at + LOW] == low) || isFree(at)) {
        chosen = at;
        break;
      }
      chosen = entries[at + SEEN_NANOS] - entries[chosen + SEEN_NANOS] < 0 ? at : chosen;
    }
    entries[chosen + HIGH] = high;
    entries[chosen + LOW] = low;
    entries[chosen + SEEN_NANOS] = nowNanos;
  }

  void clear(int place) {
    Arrays.fill(entries, place * hostLongs, (place + 1) * hostLongs, 0);
  }

  void copy(SeenAddresses previous, int place) {
    int longs = Math.min(hostLongs, previous.hostLongs);
    System.arraycopy(
        previous.entries, place * previous.hostLongs, entries, place * hostLongs, longs);
  }

  List<Prefix> of(int place) {
    List<Prefix> addresses = new ArrayList<>();
    for (int at = place * hostLongs;
        at < (place + 1) * hostLongs && !isFree(at);
        at += ENTRY_LONGS) {
      addresses.add(address(at));
    }
    return addresses;
  }

  /** The place whose host was the last to use an address in the prefix. */
  int placeOf(Prefix prefix) {
    int latest = -1;
    for (int at = 0; at < entries.length; at += ENTRY_LONGS) {
      if (!isFree(at)
          && prefix.contains(address(at))
          && (latest < 0 || entries[at + SEEN_NANOS] - entries[latest + SEEN_NANOS] > 0)) {
        latest = at;
      }
    }
    return latest < 0 ? HostSlots.NONE : latest / hostLongs;
  }

  private boolean isFree(int at) {
    return (entries[at + HIGH] | entries[at + LOW]) == 0;
  }

  private Prefix address(int at) {
    long high = entries[at + HIGH];
    long low = entries[at + LOW];
    return high == 0 && low >>> 32 == IPV4_MAPPED >>> 32
        ? Prefix.ipv4((int) low, 32)
        : Prefix.ipv6(high, low, 128);
  }
}
