package weir.control.api;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.ReloadFollower;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.policy.Session;
import weir.policy.Wording;
import weir.store.ProvisionStore.StoredSession;

/**
 * Reads the API's sessions against the plans in force, and again when those change. To drop a plan
 * that is in use is refused. All but {@link #warnings} runs under the live policy's lock.
 */
final class SessionReading implements ReloadFollower {
  private final LivePolicy live;
  private final Provisions provisions;
  private Catalog catalog;

  /** The sessions that cannot be read, and why. */
  private volatile Map<String, String> unreadable = Map.of();

  private Map<String, String> stillUnreadable = Map.of();

  SessionReading(LivePolicy live, Provisions provisions, Catalog catalog) {
    this.live = live;
    this.provisions = provisions;
    this.catalog = catalog;
  }

  Transaction begin(Instant now, boolean isBatch) {
    return new Transaction(live, provisions, unreadable.keySet(), catalog, now, isBatch);
  }

  /** Those that cannot be read are noted, and left out. */
  List<PolicyChange> read(Stream<StoredSession> sessions) {
    Map<String, String> failures = new TreeMap<>(unreadable);
    List<PolicyChange> changes = read(sessions, catalog, failures);
    unreadable = failures;
    return changes;
  }

  boolean isUnreadable(String name) {
    return unreadable.containsKey(name);
  }

  /** For sessions that have been replaced or removed. */
  void forget(Set<String> names) {
    if (!unreadable.isEmpty()) {
      Map<String, String> left = new TreeMap<>(unreadable);
      left.keySet().removeAll(names);
      unreadable = left;
    }
  }

  Stream<String> warnings() {
    return Stream.of(unreadable)
        .flatMap(
            all ->
                all.values().stream()
                    .limit(1)
                    .map(first -> describe(all.size(), first) + "; they are not in force"));
  }

  @Override
  public List<PolicyChange> changesFor(Config next) {
    stillUnreadable = unreadable;
    if (next.catalog().plans().equals(catalog.plans())) {
      return List.of();
    }
    Map<String, String> failures = new TreeMap<>();
    List<PolicyChange> changes =
        read(
            provisions.sessions().stream().filter(s -> isStale(s, next.catalog())),
            next.catalog(),
            failures);
    Map<String, String> orphaned = new TreeMap<>(failures);
    orphaned.keySet().removeAll(unreadable.keySet());
    if (!orphaned.isEmpty()) {
      throw orphaned(orphaned.size(), orphaned.values().iterator().next());
    }
    stillUnreadable = failures;
    return changes;
  }

  @Override
  public void onReloaded(Config next) {
    catalog = next.catalog();
    unreadable = stillUnreadable;
  }

  private boolean isStale(StoredSession stored, Catalog next) {
    Session session = live.isFromFiles(stored.name()) ? null : live.session(stored.name());
    return session == null
        || unreadable.containsKey(stored.name())
        || differs(session.terms().plan(), next)
        || (session.perHost() != null && differs(session.perHost().terms().plan(), next));
  }

  private boolean differs(@Nullable String plan, Catalog next) {
    return plan != null && !Objects.equals(catalog.plans().get(plan), next.plans().get(plan));
  }

  private static List<PolicyChange> read(
      Stream<StoredSession> sessions, Catalog plans, Map<String, String> failures) {
    List<PolicyChange> changes = new ArrayList<>();
    sessions.forEach(
        stored -> {
          try {
            changes.add(new PolicyChange.PutSession(Transaction.read(stored, plans)));
          } catch (BadInputException e) {
            failures.put(stored.name(), firstLine(e));
          }
        });
    return changes;
  }

  static BadInputException orphaned(int count, String firstCause) {
    return new BadInputException(
        describe(count, firstCause) + ". Keep the plan, or first move its sessions to another");
  }

  static String firstLine(BadInputException refusal) {
    return String.valueOf(refusal.getMessage()).lines().findFirst().orElse("");
  }

  private static String describe(int count, String firstCause) {
    return "%s that the API made cannot be read, such as %s"
        .formatted(Wording.count(count, "session"), firstCause);
  }
}
