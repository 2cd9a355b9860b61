package weir.classify;

import org.jspecify.annotations.Nullable;

/** Who holds each place of a {@link HostTable}, in two rings that are in order of last use. */
final class HostSlots {
  static final int NONE = -1;

  // The kinds of key.
  static final byte FREE = 0;
  static final byte IPV4 = 1;
  static final byte IPV6 = 2;
  static final byte MAC = 3;

  final int count;
  final byte[] kind;
  final long[] high;
  final long[] low;
  final long[] seenNanos;

  /** Until when a host that has not answered is too busy to give way. */
  final long[] busyNanos;

  final boolean[] hasAnswered;

  /** Null unless hosts go by MAC address. */
  final @Nullable SeenAddresses addresses;

  private final KeyTable placesByKey;

  /** Past the places come the rings' fixed points, each between its newest and its oldest. */
  private final int[] newer;

  private final int[] older;
  private int firstUnused;

  HostSlots(int count, boolean byMac, long seed) {
    this.count = count;
    placesByKey = new KeyTable(count, seed);
    kind = new byte[count];
    high = new long[count];
    low = new long[count];
    seenNanos = new long[count];
    busyNanos = new long[count];
    hasAnswered = new boolean[count];
    addresses = byMac ? new SeenAddresses(count) : null;
    newer = new int[count + 2];
    for (int place = 0; place < newer.length; place++) {
      newer[place] = place;
    }
    older = newer.clone();
  }

  int find(byte keyKind, long keyHigh, long keyLow) {
    return Math.max(NONE, placesByKey.get(keyHigh, keyLow, keyKind));
  }

  /** A place that nobody has ever held, or {@link #NONE}. */
  int unused() {
    while (firstUnused < count && kind[firstUnused] != FREE) {
      firstUnused++;
    }
    return firstUnused < count ? firstUnused : NONE;
  }

  /** Of the hosts that have answered, or of those that have not, the one used longest ago. */
  int oldest(boolean answered) {
    return next(anchor(answered));
  }

  /** The place that was used after this one, in its ring. */
  int next(int place) {
    return newer[place] < count ? newer[place] : NONE;
  }

  void occupy(int place, byte keyKind, long keyHigh, long keyLow, boolean answered, long nowNanos) {
    if (kind[place] != FREE) {
      placesByKey.remove(high[place], low[place], kind[place]);
    }
    if (addresses != null) {
      addresses.clear(place);
    }
    kind[place] = keyKind;
    high[place] = keyHigh;
    low[place] = keyLow;
    hasAnswered[place] = answered;
    seenNanos[place] = nowNanos;
    busyNanos[place] = nowNanos;
    placesByKey.put(keyHigh, keyLow, keyKind, place);
    makeNewest(place);
  }

  /** Moves a place to the end of the ring that it now belongs in. */
  void makeNewest(int place) {
    int anchor = anchor(hasAnswered[place]);
    newer[older[place]] = newer[place];
    older[newer[place]] = older[place];
    older[place] = older[anchor];
    newer[place] = anchor;
    newer[older[anchor]] = place;
    older[anchor] = place;
  }

  /** Gives each host of other slots the same place here, if there is one. */
  void copy(HostSlots previous, boolean keepsIpv6) {
    copyRing(previous, true, keepsIpv6);
    copyRing(previous, false, keepsIpv6);
  }

  private void copyRing(HostSlots previous, boolean answered, boolean keepsIpv6) {
    for (int place = previous.oldest(answered); place != NONE; place = previous.next(place)) {
      byte held = previous.kind[place];
      if (place < count && (held != IPV6 || keepsIpv6)) {
        occupy(
            place,
            held,
            previous.high[place],
            previous.low[place],
            answered,
            previous.seenNanos[place]);
        if (addresses != null && previous.addresses != null) {
          addresses.copy(previous.addresses, place);
        }
      }
    }
  }

  private int anchor(boolean answered) {
    return answered ? count : count + 1;
  }
}
