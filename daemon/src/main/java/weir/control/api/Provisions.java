package weir.control.api;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.store.ProvisionStore.Entry;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;
import weir.store.ProvisionStore.StoredSession;

/** The store's entries in memory. What is taken since the last {@link #keep} can be undone. */
final class Provisions {
  private final Map<String, StoredSession> sessions = new LinkedHashMap<>();
  private final Map<String, LentAddress> leases = new HashMap<>();
  private final NavigableSet<LentAddress> leasesBySession =
      new TreeSet<>(Comparator.comparing(LentAddress::session).thenComparing(LentAddress::address));
  private final NavigableSet<LentAddress> leasesByEnd =
      new TreeSet<>(
          Comparator.<LentAddress, Instant>comparing(
                  l -> Objects.requireNonNullElse(l.until(), Instant.MAX))
              .thenComparing(LentAddress::address));
  private final List<Entry> taken = new ArrayList<>();
  private final Deque<Entry> inverses = new ArrayDeque<>();

  @Nullable StoredSession session(String name) {
    return sessions.get(name);
  }

  /** Oldest first, which is the order of their match rules. */
  Collection<StoredSession> sessions() {
    return sessions.values();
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
    Entry inverse = set(entry);
    if (!inverse.equals(entry)) {
      taken.add(entry);
      inverses.push(inverse);
    }
  }

  /** Without those that changed nothing. */
  List<Entry> taken() {
    return List.copyOf(taken);
  }

  void keep() {
    taken.clear();
    inverses.clear();
  }

  void undo() {
    inverses.forEach(this::set);
    keep();
  }

  /** Returns the entry that would put back what was there. */
  private Entry set(Entry entry) {
    if (entry instanceof StoredSession session) {
      return or(sessions.put(session.name(), session), new RemovedSession(session.name()));
    }
    if (entry instanceof RemovedSession removed) {
      return or(sessions.remove(removed.name()), removed);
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
