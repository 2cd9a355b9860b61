package weir.classify;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import weir.policy.Prefix;

/**
 * Longest-prefix match for IPv4 and IPv6. Each prefix lies in a scope, such as a VLAN, and a search
 * sees one scope. A table that is in use is changed by way of a {@link #fork}.
 */
final class PrefixTable {
  static final int NO_MATCH = -1;

  /**
   * A prefix and what it leads to.
   *
   * @param scope below 2^24
   * @param value from 0 to below 2^29
   */
  record PrefixEntry(Prefix prefix, int scope, int value) {
    PrefixEntry(Prefix prefix, int value) {
      this(prefix, 0, value);
    }
  }

  /** Takes the same prefixes twice, to count and to add, so that no list of them is needed. */
  static final class Builder {
    private final int[][] countsByLength = new int[2][129];
    private @Nullable PrefixTable table;

    void count(Prefix prefix) {
      countsByLength[prefix.isIpv6() ? 1 : 0][prefix.lengthBits()]++;
    }

    void add(Prefix prefix, int scope, int value) {
      table().family(prefix.isIpv6()).insert(prefix, scope, value);
    }

    PrefixTable build() {
      table().ipv4.leaveRoom();
      table().ipv6.leaveRoom();
      return table();
    }

    private PrefixTable table() {
      if (table == null) {
        table =
            new PrefixTable(
                new PrefixSearch(false, countsByLength[0]),
                new PrefixSearch(true, countsByLength[1]));
      }
      return table;
    }
  }

  private final PrefixSearch ipv4;
  private final PrefixSearch ipv6;

  /** Of two entries for one prefix, the first counts. */
  PrefixTable(List<PrefixEntry> entries) {
    this(new PrefixSearch(false, entries), new PrefixSearch(true, entries));
  }

  private PrefixTable(PrefixSearch ipv4, PrefixSearch ipv6) {
    this.ipv4 = ipv4;
    this.ipv6 = ipv6;
  }

  /** The value in a result of {@link #search}. */
  static int value(long match) {
    return (int) match;
  }

  /** The prefix's length in a result of {@link #search}; -1 if there was none. */
  static int lengthBits(long match) {
    return (int) (match >> 32);
  }

  PrefixTable fork() {
    return new PrefixTable(ipv4.fork(), ipv6.fork());
  }

  int size() {
    return ipv4.size() + ipv6.size();
  }

  int longestMatch(boolean isIpv6, long high, long low) {
    return value(search(isIpv6, 0, high, low));
  }

  /** The longest prefix's length and value, or {@link #NO_MATCH}. */
  long search(boolean isIpv6, int scope, long high, long low) {
    return family(isIpv6).search(scope, high, low);
  }

  /** The value of the longest prefix that holds all of this one and is at most so long. */
  int covering(Prefix prefix, int scope, int mostBits) {
    int value = NO_MATCH;
    for (int bits = Math.min(mostBits, prefix.lengthBits()); bits >= 0 && value < 0; bits--) {
      value = family(prefix.isIpv6()).get(scope, prefix.high(), prefix.low(), bits);
    }
    return value;
  }

  /** The value of this very prefix. */
  int get(Prefix prefix, int scope) {
    return family(prefix.isIpv6()).get(scope, prefix.high(), prefix.low(), prefix.lengthBits());
  }

  /** Where a search looks first: a slot for IPv4, or the complement of one for IPv6. */
  int firstSlot(boolean isIpv6, int scope, long high, long low) {
    return isIpv6 ? ~ipv6.firstSlot(scope, high, low) : ipv4.firstSlot(scope, high, low);
  }

  /** Brings a {@link #firstSlot} into the cache. */
  long fetch(int slot) {
    return slot < 0 ? ipv6.fetch(~slot) : ipv4.fetch(slot);
  }

  /** As {@link #search}, for an address whose {@link #firstSlot} is known. */
  long searchFrom(int slot, int scope, long high, long low) {
    return family(slot < 0).searchFrom(slot < 0 ? ~slot : slot, scope, high, low);
  }

  void putIfAbsent(PrefixEntry entry) {
    family(entry.prefix().isIpv6()).putIfAbsent(entry);
  }

  /** Removes a prefix that is present. */
  void remove(Prefix prefix, int scope) {
    family(prefix.isIpv6()).remove(prefix, scope);
  }

  void forEach(Consumer<PrefixEntry> action) {
    ipv4.forEach(action);
    ipv6.forEach(action);
  }

  private PrefixSearch family(boolean isIpv6) {
    return isIpv6 ? ipv6 : ipv4;
  }
}
