package weir.control.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.UncheckedIOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.CustomerLoss;
import weir.control.api.Agreement.Proposal;
import weir.control.change.BatchResult;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.RefusedChangeException;
import weir.control.override.OverrideStore;
import weir.control.override.ShareOverride;
import weir.observe.Json;
import weir.policy.Outline;
import weir.policy.Selector;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;

/**
 * One node's copy of what was written to a fleet. A request is first only tried out. Its result
 * comes into force through {@link #adopt}, here as on every other node, so the live policy's lock
 * is never held while etcd is asked.
 */
public final class Replica {
  private static final Logger LOG = LoggerFactory.getLogger(Replica.class);

  private final Provisions provisions;
  private final SessionReading reading;
  private final LivePolicy live;
  private final OverrideStore overrideStore;
  private final InstantSource clock;
  private final BiConsumer<Collection<String>, Outline> keeper;

  record Accepted(Transaction transaction, List<String> warnings) {}

  /** The keeper stores what was taken, given the sessions' names and the policy before. */
  Replica(
      Provisions provisions,
      SessionReading reading,
      LivePolicy live,
      OverrideStore overrideStore,
      InstantSource clock,
      BiConsumer<Collection<String>, Outline> keeper) {
    this.keeper = keeper;
    this.reading = reading;
    this.provisions = provisions;
    this.live = live;
    this.overrideStore = overrideStore;
    this.clock = clock;
  }

  /** All that this node has of the fleet's writes. */
  public SharedWrite holdings() {
    return live.read(
        () -> {
          var all = new SharedWrite.Sum();
          provisions.sessions().forEach(all::add);
          provisions.leases().forEach(all::add);
          live.overrides().stream().filter(o -> !isOfLink(o)).forEach(all::add);
          return all.total();
        });
  }

  public int size() {
    return live.read(() -> provisions.sessions().size() + provisions.leases().size());
  }

  /**
   * Makes this node's holdings those that are given.
   *
   * @param lastCopy gets the present ones as a batch, if most of their sessions are to go
   */
  public void replaceWith(SharedWrite all, Consumer<byte[]> lastCopy) {
    SharedWrite own = holdings();
    Set<String> gone = new HashSet<>(sessionNames(own));
    gone.removeAll(sessionNames(all));
    if (CustomerLoss.of(gone.size(), own.sessions().size()).isPresent()) {
      String batch = live.read(() -> Json.write(new Readout(provisions, clock.instant()).all()));
      lastCopy.accept(batch.getBytes(UTF_8));
    }
    adopt(own.differenceTo(all));
  }

  /** Takes what the fleet has agreed on. What does not fit here waits, with a standing warning. */
  public void adopt(SharedWrite write) {
    if (write.size() > 0) {
      var unused =
          live.read(
              () -> {
                try {
                  return take(write);
                } finally {
                  provisions.undo(); // If it failed, it is offered again.
                }
              });
    }
  }

  static boolean isOfLink(PolicyChange change) {
    return change instanceof PolicyChange.UnsetOverrides unset
        ? unset.target().equals(ShareOverride.LINK)
        : change instanceof PolicyChange.SetOverrides set
            && set.overrides().stream().anyMatch(Replica::isOfLink);
  }

  private static boolean isOfLink(ShareOverride override) {
    return override.target().equals(ShareOverride.LINK);
  }

  Proposal<Accepted> tryOut(List<Write> writes, boolean isBatch) {
    return live.read(
        () -> {
          Transaction transaction = reading.begin(clock.instant(), isBatch);
          try {
            writes.forEach(transaction::take);
            Proposal<BatchResult> trial = propose(transaction.changes());
            return new Proposal<>(
                trial.write(), new Accepted(transaction, trial.answer().warnings()));
          } finally {
            provisions.undo();
          }
        });
  }

  Proposal<BatchResult> tryOut(PolicyChange change) {
    return live.read(() -> propose(List.of(change)));
  }

  /** The entries of these changes have been taken, and are not yet kept. */
  private Proposal<BatchResult> propose(List<PolicyChange> changes) {
    var write = new SharedWrite.Sum();
    provisions.taken().forEach(write::add);
    // An override ends even if others kept a delay bound by its help.
    LivePolicy.Trial trial =
        changes.size() == 1 && changes.get(0) instanceof PolicyChange.UnsetOverrides unset
            ? new LivePolicy.Trial(
                new BatchResult(live.overridesOf(unset.target()), List.of()), List.of())
            : live.tryOut(changes);
    trial.result().overrides().forEach(override -> write.clearOverrides(override.target()));
    trial.overridesAfter().forEach(write::add);
    return new Proposal<>(write.total(), trial.result());
  }

  private boolean take(SharedWrite write) {
    Outline before = live.plan().outline();
    Instant now = clock.instant();

    List<PolicyChange> changes = new ArrayList<>();
    takeRemovals(write, now, changes);
    takeAdditions(write, now, changes);
    List<ShareOverride> overrides = takeOverrides(write, now, changes);
    try {
      var unused = live.apply(changes, () -> {});
    } catch (RefusedChangeException | UncheckedIOException notAllAtOnce) {
      live.applyWhatFits(changes);
    }
    if (!write.overrides().isEmpty() && !Set.copyOf(overrides).equals(overridesInForce(write))) {
      live.replaceOverrides(
          Stream.concat(
                  live.overrides().stream().filter(o -> !write.overrides().containsKey(o.target())),
                  overrides.stream())
              .toList());
    }
    if (!write.overrides().isEmpty()) {
      saveOverrides();
    }
    keeper.accept(sessionNames(write), before);
    return true;
  }

  private void takeRemovals(SharedWrite write, Instant now, List<PolicyChange> changes) {
    Stream<String> runOut =
        write.leases().stream()
            .filter(lease -> hasEnded(lease.entry(), now))
            .map(SharedWrite.SharedLease::address);
    for (String address : Stream.concat(write.returnedAddresses().stream(), runOut).toList()) {
      LentAddress lease = provisions.lease(address);
      if (lease != null) {
        provisions.take(new RemovedAddress(address));
        changes.add(Transaction.unbind(lease));
      }
    }
    for (String name : write.removedSessions()) {
      if (provisions.session(name) != null) {
        provisions.take(new RemovedSession(name));
        if (!reading.isUnreadable(name) || live.session(name) != null) {
          changes.add(new PolicyChange.RemoveSession(name));
        }
      }
    }
  }

  private void takeAdditions(SharedWrite write, Instant now, List<PolicyChange> changes) {
    List<String> newNames = new ArrayList<>();
    for (SharedWrite.SharedSession session : write.sessions()) {
      if (reading.isUnreadable(session.name()) || provisions.session(session.name()) == null) {
        newNames.add(session.name());
      }
      provisions.take(session.entry());
    }
    reading.forget(sessionNames(write));
    List<PolicyChange> puts =
        reading.read(write.sessions().stream().map(SharedWrite.SharedSession::entry));
    puts.forEach(put -> endLeasesOfItsAddresses((PolicyChange.PutSession) put, changes));
    changes.addAll(puts);
    Set<LentAddress> leases = new LinkedHashSet<>();
    write.leases().stream()
        .map(SharedWrite.SharedLease::entry)
        .filter(lease -> !hasEnded(lease, now))
        .forEach(leases::add);
    leases.forEach(provisions::take);
    newNames.forEach(name -> leases.addAll(provisions.leasesOf(name)));
    leases.forEach(lease -> changes.add(Transaction.bind(lease)));
  }

  /** They had run out on the node that took the write, and are about to here. */
  private void endLeasesOfItsAddresses(PolicyChange.PutSession put, List<PolicyChange> changes) {
    for (Selector selector : put.session().selectors()) {
      LentAddress lease =
          selector instanceof Selector.Ip ip ? provisions.lease(ip.prefix().toString()) : null;
      if (lease != null) {
        provisions.take(new RemovedAddress(lease.address()));
        changes.add(Transaction.unbind(lease));
      }
    }
  }

  /** Returns the overrides that the write's targets are to have. */
  private List<ShareOverride> takeOverrides(
      SharedWrite write, Instant now, List<PolicyChange> changes) {
    if (write.overrides().isEmpty()) {
      return List.of();
    }
    overridesInForce(write).stream()
        .map(ShareOverride::target)
        .distinct()
        .forEach(target -> changes.add(new PolicyChange.UnsetOverrides(target)));
    List<ShareOverride> wanted =
        write.overrides().values().stream()
            .flatMap(List::stream)
            .filter(override -> !override.hasExpired(now))
            .toList();
    if (!wanted.isEmpty()) {
      changes.add(new PolicyChange.SetOverrides(wanted));
    }
    return wanted;
  }

  private Set<ShareOverride> overridesInForce(SharedWrite write) {
    return live.overrides().stream()
        .filter(override -> write.overrides().containsKey(override.target()))
        .collect(Collectors.toSet());
  }

  private void saveOverrides() {
    try {
      overrideStore.save(live.overrides());
    } catch (UncheckedIOException e) {
      LOG.warn("{}, so a start without etcd would lack the latest", e.getMessage());
    }
  }

  private static Set<String> sessionNames(SharedWrite write) {
    Set<String> names = new LinkedHashSet<>(write.removedSessions());
    write.sessions().forEach(session -> names.add(session.name()));
    return names;
  }

  private static boolean hasEnded(LentAddress lease, Instant now) {
    return lease.until() != null && !lease.until().isAfter(now);
  }
}
