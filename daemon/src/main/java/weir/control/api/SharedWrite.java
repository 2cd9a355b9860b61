package weir.control.api;

import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.control.override.ShareOverride;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.store.ProvisionStore.Entry;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;
import weir.store.ProvisionStore.StoredSession;

/**
 * What one or more requests came to, as a fleet stores it. It holds results and not requests, so
 * every node ends with the same, whatever its clock and its revision. Removals come first.
 *
 * @param sessions oldest first, which is the order of their match rules
 * @param overrides all that each of these targets now has, which may be none
 */
public record SharedWrite(
    List<String> removedSessions,
    List<String> returnedAddresses,
    List<SharedSession> sessions,
    List<SharedLease> leases,
    Map<String, List<ShareOverride>> overrides) {

  private static final Pattern PLAN = Pattern.compile("plan\"\\s*:\\s*(\"[^\"]*\"|\\w+)");

  public record SharedSession(String name, String json) {
    StoredSession entry() {
      return new StoredSession(name, json);
    }
  }

  public record SharedLease(String address, String session, @Nullable Long untilMillis) {
    LentAddress entry() {
      return new LentAddress(
          address, session, untilMillis == null ? null : Instant.ofEpochMilli(untilMillis));
    }
  }

  public int size() {
    return removedSessions.size()
        + returnedAddresses.size()
        + sessions.size()
        + leases.size()
        + overrides.size();
  }

  /** Throws, as every node would, if one of these sessions is on a plan that the catalog lacks. */
  public void requirePlansIn(Catalog catalog) {
    // To read a session is slow, so one stands for all that name the same plans.
    Map<List<String>, List<SharedSession>> byPlans = new LinkedHashMap<>();
    for (SharedSession session : sessions) {
      List<String> plans = PLAN.matcher(session.json()).results().map(MatchResult::group).toList();
      byPlans.computeIfAbsent(plans, same -> new ArrayList<>()).add(session);
    }
    for (List<SharedSession> alike : byPlans.values()) {
      try {
        var unused = Transaction.read(alike.get(0).entry(), catalog);
      } catch (BadInputException e) {
        throw SessionReading.orphaned(alike.size(), SessionReading.firstLine(e));
      }
    }
  }

  /** Adds up changes that follow one another. */
  public static final class Sum {
    private final Set<String> removedSessions = new LinkedHashSet<>();
    private final Set<String> returnedAddresses = new LinkedHashSet<>();
    private final Map<String, SharedSession> sessions = new LinkedHashMap<>();
    private final Map<String, SharedLease> leases = new LinkedHashMap<>();
    private final Map<String, List<ShareOverride>> overrides = new LinkedHashMap<>();

    public void add(SharedWrite write) {
      write.removedSessions.forEach(name -> add(new RemovedSession(name)));
      write.returnedAddresses.forEach(address -> add(new RemovedAddress(address)));
      write.sessions.forEach(session -> add(session.entry()));
      write.leases.forEach(lease -> add(lease.entry()));
      overrides.putAll(write.overrides);
    }

    public SharedWrite total() {
      return new SharedWrite(
          List.copyOf(removedSessions),
          List.copyOf(returnedAddresses),
          List.copyOf(sessions.values()),
          List.copyOf(leases.values()),
          new LinkedHashMap<>(overrides));
    }

    void add(Entry entry) {
      if (entry instanceof StoredSession session) {
        sessions.put(session.name(), new SharedSession(session.name(), session.json()));
      } else if (entry instanceof RemovedSession removed) {
        sessions.remove(removed.name());
        removedSessions.add(removed.name());
      } else if (entry instanceof LentAddress lease) {
        Long untilMillis = lease.until() == null ? null : lease.until().toEpochMilli();
        leases.put(lease.address(), new SharedLease(lease.address(), lease.session(), untilMillis));
      } else if (entry instanceof RemovedAddress returned) {
        leases.remove(returned.address());
        returnedAddresses.add(returned.address());
      }
    }

    /** The target has no overrides but those that are added after this. */
    void clearOverrides(String target) {
      overrides.put(target, new ArrayList<>());
    }

    void add(ShareOverride override) {
      overrides.computeIfAbsent(override.target(), target -> new ArrayList<>()).add(override);
    }
  }

  /** For two writes that each hold all that there is: the write that leads from this to that. */
  SharedWrite differenceTo(SharedWrite wanted) {
    var change = new Sum();
    addSessionDifference(wanted, change);
    Map<String, SharedLease> leftLeases = new LinkedHashMap<>();
    leases.forEach(lease -> leftLeases.put(lease.address(), lease));
    for (SharedLease lease : wanted.leases) {
      if (!lease.equals(leftLeases.remove(lease.address()))) {
        change.add(lease.entry());
      }
    }
    leftLeases.keySet().forEach(address -> change.add(new RemovedAddress(address)));
    overrides.keySet().forEach(change::clearOverrides);
    change.overrides.putAll(wanted.overrides);
    change
        .overrides
        .entrySet()
        .removeIf(e -> e.getValue().equals(overrides.getOrDefault(e.getKey(), List.of())));
    return change.total();
  }

  /** A session that is to come later than it does now is removed and made again. */
  private void addSessionDifference(SharedWrite wanted, Sum change) {
    int kept = 0;
    for (SharedSession session : sessions) {
      SharedSession next = kept < wanted.sessions.size() ? wanted.sessions.get(kept) : null;
      if (next == null || !next.name().equals(session.name())) {
        change.add(new RemovedSession(session.name()));
        continue;
      }
      kept++;
      if (!next.equals(session)) {
        change.add(next.entry());
      }
    }
    wanted.sessions.subList(kept, wanted.sessions.size()).forEach(s -> change.add(s.entry()));
  }
}
