package weir.control.api;

import static weir.policy.Wording.quote;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.change.BatchResult;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.override.OverrideStore;
import weir.policy.Catalog;
import weir.policy.Outline;
import weir.store.ProvisionStore;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.StoredSession;
import weir.store.StoreException;

/**
 * The sessions and addresses that the API made: the one place that holds them, stores them and
 * gives them to the live policy. All of it runs under that policy's lock.
 */
public final class Provisioning implements AutoCloseable {
  /** The log leaves out none of this logger's lines, however many there are. */
  private static final Logger LOG = LoggerFactory.getLogger("weir.control.api");

  private static final String CANNOT_STORE = "the API cannot store changes: ";

  private final LivePolicy live;
  private final ProvisionStore store;
  private final OverrideStore overrides;
  private final InstantSource clock;
  private final Provisions provisions = new Provisions();
  private final SessionReading reading;
  private final Replica replica;
  private BiConsumer<Collection<String>, Outline> observer = (names, before) -> {};
  private boolean isRestored;

  /** Null on a daemon of its own. */
  private volatile @Nullable Agreement agreement;

  private volatile @Nullable String trouble;

  /**
   * Puts what is stored in force. If it cannot be read, that is reported and writes are refused.
   */
  public Provisioning(
      LivePolicy live, Catalog catalog, OverrideStore overrides, InstantSource clock) {
    this.overrides = overrides;
    this.live = live;
    reading = new SessionReading(live, provisions, catalog);
    this.clock = clock;
    store = new ProvisionStore(overrides.stateDir());
    replica = new Replica(provisions, reading, live, overrides, clock, this::keepAdopted);
    try {
      var unused = live.read(this::restore);
    } catch (StoreException e) {
      report("what the API made is not in force: " + e.getMessage());
    }
    live.follow(reading);
  }

  /**
   * The observer hears which sessions a write made, changed or removed, and of the policy before.
   */
  public void onChange(BiConsumer<Collection<String>, Outline> newObserver) {
    observer = newObserver;
  }

  public Replica replica() {
    return replica;
  }

  /** Makes this a fleet's node, whose writes hold on all. */
  public void agreeBy(Agreement fleet) {
    agreement = fleet;
    isRestored = true; // If the store could not be read, etcd has what it held.
  }

  /** For {@code weir set} and {@code weir unset}. The link is each node's own. */
  public BatchResult override(PolicyChange change) {
    Agreement fleet = agreement;
    if (fleet == null || Replica.isOfLink(change)) {
      return change instanceof PolicyChange.SetOverrides set
          ? live.setOverrides(set.overrides())
          : live.read(() -> commit(List.of(change)));
    }
    return fleet.agreeOn(() -> replica.tryOut(change));
  }

  /** Takes back the addresses whose time is up. A full disk prolongs none of them. */
  public void expire() {
    List<LentAddress> ended =
        live.read(
            () -> {
              List<LentAddress> due = provisions.leasesEndedBy(clock.instant());
              if (!due.isEmpty()) {
                live.applyWhatFits(due.stream().map(Transaction::unbind).toList());
                forget(due);
              }
              return due;
            });
    ended.forEach(l -> LOG.info("the lease of {} to {} ran out", l.address(), quote(l.session())));
  }

  /** What stays wrong until the operator acts. */
  public List<String> warnings() {
    return Stream.concat(Stream.ofNullable(trouble), reading.warnings()).toList();
  }

  @Override
  public void close() {
    store.close();
  }

  /** Stored and in force when it returns, with the warnings. If it throws, nothing has changed. */
  List<String> apply(List<Write> writes, boolean isBatch, String client) {
    Agreement fleet = agreement;
    if (fleet != null) {
      Replica.Accepted accepted = fleet.agreeOn(() -> replica.tryOut(writes, isBatch));
      log(accepted.transaction(), client);
      return accepted.warnings();
    }
    return locked(
        unused -> {
          Outline before = live.plan().outline();
          Transaction transaction = reading.begin(clock.instant(), isBatch);
          List<String> warnings;
          try {
            writes.forEach(transaction::take);
            warnings = commit(transaction.changes()).warnings();
            provisions.keep();
          } finally {
            provisions.undo();
          }
          log(transaction, client);
          reading.forget(transaction.sessionNames());
          observer.accept(transaction.sessionNames(), before);
          return warnings;
        });
  }

  /** Reads what was written, on whichever node. */
  <T> T readBack(Function<Provisions, T> reader) {
    Agreement fleet = agreement;
    if (fleet != null) {
      fleet.refresh();
    }
    return locked(reader);
  }

  /** The store is only a copy of what a fleet agreed on, so trouble with it undoes nothing. */
  private void keepAdopted(Collection<String> names, Outline before) {

    keepEvenIfUnstored();
    observer.accept(names, before);
  }

  /** Trouble is reported now, and not to the first client. */
  void openStore() {
    try {
      store.open();
    } catch (StoreException e) {
      if (trouble == null) {
        report(CANNOT_STORE + e.getMessage());
      }
    }
  }

  /** Throws {@link StoreException} while the store has not been read. */
  private <T> T locked(Function<Provisions, T> work) {
    return live.read(
        () -> {
          if (!isRestored) {
            Outline before = live.plan().outline();
            observer.accept(restore(), before);
            trouble = null;
          }
          return work.apply(provisions);
        });
  }

  private static void log(Transaction transaction, String client) {
    transaction.logLines().forEach(line -> LOG.info("API client {} {}", client, line));
  }

  /** As with {@code weir unset}, an override ends even if others kept a delay bound by its help. */
  private BatchResult commit(List<PolicyChange> changes) {
    if (changes.size() == 1 && changes.get(0) instanceof PolicyChange.UnsetOverrides unset) {
      return live.unset(unset.target());
    }
    if (provisions.taken().isEmpty() || changes.stream().noneMatch(Provisioning::isOverride)) {
      return live.apply(changes, () -> write(provisions.taken()));
    }
    return overrides.together(
        batch -> {
          List<ProvisionStore.Entry> entries = new ArrayList<>(provisions.taken());
          entries.add(new ProvisionStore.BatchNumber(batch));
          return live.apply(changes, () -> write(entries));
        });
  }

  private static boolean isOverride(PolicyChange change) {
    return change instanceof PolicyChange.SetOverrides
        || change instanceof PolicyChange.UnsetOverrides;
  }

  /** Returns the names of the sessions. */
  private List<String> restore() {
    store.read().forEach(provisions::take);
    provisions.keep();
    isRestored = true;
    forget(provisions.leasesEndedBy(clock.instant()));
    List<PolicyChange> changes = reading.read(provisions.sessions().stream());
    provisions.leases().forEach(lease -> changes.add(Transaction.bind(lease)));
    if (!changes.isEmpty()) {
      live.applyWhatFits(changes);
    }
    warnings().stream().filter(line -> !line.equals(trouble)).forEach(line -> LOG.warn("{}", line));
    return provisions.sessions().stream().map(StoredSession::name).toList();
  }

  private void forget(List<LentAddress> ended) {
    ended.forEach(lease -> provisions.take(new RemovedAddress(lease.address())));
    keepEvenIfUnstored();
  }

  private void keepEvenIfUnstored() {
    try {
      write(provisions.taken());
    } catch (StoreException alreadyReported) {
      // The next start passes over what has run out, and asks etcd for the rest.
    }
    provisions.keep();
  }

  private void write(List<ProvisionStore.Entry> entries) {
    if (!entries.isEmpty()) {
      try {
        store.write(entries);
        trouble = null;
      } catch (StoreException e) {
        report(CANNOT_STORE + e.getMessage());
        throw e;
      }
    }
  }

  private void report(String cause) {
    if (!cause.equals(trouble)) {
      trouble = cause;
      LOG.error("{}", cause);
    }
  }
}
