package weir.control.api;

import java.io.UncheckedIOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.api.Agreement.Proposal;
import weir.control.change.BatchResult;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.RefusedChangeException;
import weir.control.override.OverrideStore;
import weir.control.override.ShareOverride;
import weir.policy.Outline;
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

  private final Provisioning provisioning;
  private final Provisions provisions;
  private final LivePolicy live;
  private final OverrideStore overrideStore;
  private final InstantSource clock;

  Replica(
      Provisioning provisioning,
      Provisions provisions,
      LivePolicy live,
      OverrideStore overrideStore,
      InstantSource clock) {
    this.provisioning = provisioning;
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

  /** Makes this node's holdings those that are given. */
  public void replaceWith(SharedWrite all) {
    adopt(holdings().differenceTo(all));
  }

  /** Takes what the fleet has agreed on. What does not fit here waits, with a standing warning. */
  public void adopt(SharedWrite write) {
    if (write.size() > 0) {
      var unused = live.read(() -> take(write));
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

  /** Under the live policy's lock, with the entries of these changes taken and not yet kept. */
  Proposal<BatchResult> tryOut(List<PolicyChange> changes) {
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
    Map<String, String> unreadable = new TreeMap<>(provisioning.unreadable());
    List<PolicyChange> changes = new ArrayList<>();
    takeRemovals(write, now, unreadable, changes);
    takeAdditions(write, now, unreadable, changes);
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
    Set<String> names = new LinkedHashSet<>(write.removedSessions());
    write.sessions().forEach(session -> names.add(session.name()));
    provisioning.keepAdopted(names, unreadable, before);
    return true;
  }

  private void takeRemovals(
      SharedWrite write, Instant now, Map<String, String> unreadable, List<PolicyChange> changes) {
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
        if (unreadable.remove(name) == null || live.session(name) != null) {
          changes.add(new PolicyChange.RemoveSession(name));
        }
      }
    }
  }

  private void takeAdditions(
      SharedWrite write, Instant now, Map<String, String> unreadable, List<PolicyChange> changes) {
    List<String> newNames = new ArrayList<>();
    for (SharedWrite.SharedSession session : write.sessions()) {
      if (unreadable.remove(session.name()) != null || provisions.session(session.name()) == null) {
        newNames.add(session.name());
      }
      provisions.take(session.entry());
    }
    changes.addAll(
        provisioning.read(
            write.sessions().stream().map(SharedWrite.SharedSession::entry), unreadable));
    Set<LentAddress> leases = new LinkedHashSet<>();
    write.leases().stream()
        .map(SharedWrite.SharedLease::entry)
        .filter(lease -> !hasEnded(lease, now))
        .forEach(leases::add);
    leases.forEach(provisions::take);
    newNames.forEach(name -> leases.addAll(provisions.leasesOf(name)));
    leases.forEach(lease -> changes.add(Transaction.bind(lease)));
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

  private static boolean hasEnded(LentAddress lease, Instant now) {
    return lease.until() != null && !lease.until().isAfter(now);
  }
}
