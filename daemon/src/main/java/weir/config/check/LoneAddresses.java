package weir.config.check;

import java.util.Arrays;
import java.util.List;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Finds the IPv4 prefixes that overlap no other. They are nearly all of a large table, and {@link
 * ClaimCheck} has nothing to say of them. Each is sorted as one {@code long}, not as an object.
 */
final class LoneAddresses {
  private static final int LENGTH_BITS = 6;

  private long[] keys;
  private int count;

  /** So many of the first {@link #keys} overlap another. They are in order. */
  private int overlapping;

  LoneAddresses(List<Session> sessions) {
    keys = new long[sessions.size()];
    for (Session session : sessions) {
      for (int i = 0; i < session.selectors().size(); i++) {
        add(key(session.selectors().get(i)));
      }
    }
    Arrays.sort(keys, 0, count);
    long reach = -1; // The highest address so far.
    for (int i = 0; i < count; i++) {
      long key = keys[i];
      boolean holdsNext = i + 1 < count && first(keys[i + 1]) <= last(key);
      if (first(key) <= reach || holdsNext) {
        keys[overlapping++] = key;
      }
      reach = Math.max(reach, last(key));
    }
  }

  /** For a selector of one of the sessions. */
  boolean contains(Selector selector) {
    long key = key(selector);
    return key >= 0 && Arrays.binarySearch(keys, 0, overlapping, key) < 0;
  }

  private void add(long key) {
    if (key >= 0) {
      keys = count < keys.length ? keys : Arrays.copyOf(keys, 2 * count);
      keys[count++] = key;
    }
  }

  /** A prefix sorts just before those in it. Any other kind of selector gives -1. */
  private static long key(Selector selector) {
    if (selector instanceof Selector.Ip ip && ip.inVlan() == null && !ip.prefix().isIpv6()) {
      Prefix prefix = ip.prefix();
      return (prefix.high() >>> Integer.SIZE) << LENGTH_BITS | prefix.lengthBits();
    }
    return -1;
  }

  private static long first(long key) {
    return key >>> LENGTH_BITS;
  }

  private static long last(long key) {
    return first(key) | 0xffff_ffffL >>> (key & ((1 << LENGTH_BITS) - 1));
  }
}
