package weir.control.api;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.store.ProvisionStore.Entry;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;
import weir.store.ProvisionStore.StoredSession;

/** The store's entries in memory. What is taken since the last {@link #keep} can be undone. */
final class Provisions {
  private final Map<String, Long> ranks = new HashMap<>();
  private final Map<Long, StoredSession> sessionsByRank = new TreeMap<>();
  private final Map<String, LentAddress> leases = new HashMap<>();
  private final NavigableSet<LentAddress> leasesBySession =
      new TreeSet<>(Comparator.comparing(LentAddress::session).thenComparing(LentAddress::address));
  private final NavigableSet<LentAddress> leasesByEnd =
      new TreeSet<>(
          Comparator.<LentAddress, Instant>comparing(
                  l -> Objects.requireNonNullElse(l.until(), Instant.MAX))
              .thenComparing(LentAddress::address));
  private final List<Entry> taken = new ArrayList<>();
  private final Deque<Runnable> undoing = new ArrayDeque<>();
  private long nextRank;

  @Nullable StoredSession session(String name) {
    Long rank = ranks.get(name);
    return rank == null ? null : sessionsByRank.get(rank);
  }

  /** Oldest first, which is the order of their match rules. */
  Collection<StoredSession> sessions() {
    return sessionsByRank.values();
  }

  @Nullable LentAddress lease(String address) {
    return leases.get(address);
  }

  Collection<LentAddress> leases() {
    return leasesBySession;
  }

  List<LentAddress> leasesOf(String session) {
    return List.copyOf(
        leasesBySession.subSet(
            new LentAddress("", session, null), new LentAddress("\uffff", session, null)));
  }

  List<LentAddress> leasesEndedBy(Instant now) {
    return List.copyOf(leasesByEnd.headSet(new LentAddress("\uffff", "", now)));
  }

  void take(Entry entry) {
    // A session that is put back must have its old place.
    Long rank = entry instanceof RemovedSession removed ? ranks.get(removed.name()) : null;
    Entry inverse = set(entry, nextRank++);
    if (!inverse.equals(entry)) {
      taken.add(entry);
      undoing.push(() -> set(inverse, rank == null ? nextRank : rank));
    }
  }

  /** Without those that changed nothing. */
  List<Entry> taken() {
    return List.copyOf(taken);
  }

  void keep() {
    taken.clear();
    undoing.clear();
  }

  void undo() {
    undoing.forEach(Runnable::run);
    keep();
  }

  /** Returns the entry that would put back what was there. */
  private Entry set(Entry entry, long rankIfNew) {
    if (entry instanceof StoredSession session) {
      long rank = ranks.computeIfAbsent(session.name(), name -> rankIfNew);
      return or(sessionsByRank.put(rank, session), new RemovedSession(session.name()));
    }
    if (entry instanceof RemovedSession removed) {
      Long rank = ranks.remove(removed.name());
      return or(rank == null ? null : sessionsByRank.remove(rank), removed);
    }
    String address =
        entry instanceof LentAddress lease ? lease.address() : ((RemovedAddress) entry).address();
    LentAddress former = leases.remove(address);
    if (former != null) {
      leasesBySession.remove(former);
      leasesByEnd.remove(former);
    }
    if (entry instanceof LentAddress lease) {
      leases.put(address, lease);
      leasesBySession.add(lease);
      leasesByEnd.add(lease);
    }
    return or(former, new RemovedAddress(address));
  }

  private static Entry or(@Nullable Entry former, Entry absent) {
    return former != null ? former : absent;
  }
}
