package weir.control.change.layers;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import weir.policy.Session;

/**
 * Sessions by a hash of something that they hold, such as a name or an address. It keeps no keys
 * and no object for an entry, so a million entries take 17 MB.
 */
final class SessionIndex {
  /** Entries count from 1, so that a new array is all ends. */
  private static final int END = 0;

  private int[] heads;
  private int[] next;
  private int[] hashes;
  private @Nullable Session[] sessions;
  private int used = 1;
  private int firstFree = END;
  private boolean isLinked;

  SessionIndex(int expectedEntries) {
    int capacity = expectedEntries + expectedEntries / 16 + 16;
    heads = new int[Integer.highestOneBit(capacity)];
    next = new int[capacity];
    hashes = new int[capacity];
    sessions = new Session[capacity];
  }

  void add(int hash, Session session) {
    int entry = firstFree;
    if (entry != END) {
      firstFree = next[entry];
    } else {
      if (used == next.length) {
        grow();
      }
      entry = used++;
    }
    hashes[entry] = hash;
    sessions[entry] = session;
    if (isLinked) {
      link(entry);
    }
  }

  /** Ends the first filling. Linked in one loop, the entries' cache misses overlap. */
  void linkAll() {
    isLinked = true;
    for (int entry = 1; entry < used; entry++) {
      link(entry);
    }
  }

  @SuppressWarnings("ReferenceEquality") // The entry holds this very object.
  void remove(int hash, Session session) {
    int previous = END;
    for (int entry = heads[bucket(hash)]; entry != END; previous = entry, entry = next[entry]) {
      if (hashes[entry] == hash && sessions[entry] == session) {
        if (previous == END) {
          heads[bucket(hash)] = next[entry];
        } else {
          next[previous] = next[entry];
        }
        sessions[entry] = null;
        next[entry] = firstFree;
        firstFree = entry;
        return;
      }
    }
  }

  /** For an index whose hashes are those of the sessions' names. */
  @Nullable Session named(String name) {
    int hash = name.hashCode();
    for (int entry = heads[bucket(hash)]; entry != END; entry = next[entry]) {
      Session session = hashes[entry] == hash ? sessions[entry] : null;
      if (session != null && session.name().equals(name)) {
        return session;
      }
    }
    return null;
  }

  /** Hashes collide, so {@code fits} must look at the key itself. */
  List<Session> find(int hash, Predicate<Session> fits) {
    List<Session> found = new ArrayList<>(1);
    for (int entry = heads[bucket(hash)]; entry != END; entry = next[entry]) {
      Session session = hashes[entry] == hash ? sessions[entry] : null;
      if (session != null && fits.test(session)) {
        found.add(session);
      }
    }
    return found;
  }

  private void link(int entry) {
    int bucket = bucket(hashes[entry]);
    next[entry] = heads[bucket];
    heads[bucket] = entry;
  }

  private int bucket(int hash) {
    return (hash * 0x9e3779b9) >>> (Integer.numberOfLeadingZeros(heads.length) + 1);
  }

  private void grow() {
    int capacity = used + used / 2;
    hashes = Arrays.copyOf(hashes, capacity);
    sessions = Arrays.copyOf(sessions, capacity);
    next = new int[capacity];
    heads = new int[Integer.highestOneBit(capacity)];
    if (isLinked) {
      linkAll();
    }
  }
}
