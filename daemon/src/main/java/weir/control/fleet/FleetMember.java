package weir.control.fleet;

import static java.util.Objects.requireNonNull;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.control.api.Provisioning;
import weir.control.api.SharedWrite;
import weir.control.fleet.PolicyFollower.Standing;
import weir.control.lastgood.StartingConfig;
import weir.control.override.OverrideStore;
import weir.control.reload.PolicyReloader;
import weir.fleet.Fleet;
import weir.fleet.FleetHealth;
import weir.fleet.Membership;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.NodeRegistry;
import weir.fleet.etcd.NodeReport;
import weir.fleet.etcd.PolicyHistory;
import weir.fleet.etcd.Revision;
import weir.fleet.etcd.WriteLog;
import weir.observe.StandingWarning;
import weir.observe.Status;
import weir.store.ProvisionStore;

/**
 * This daemon's part in a fleet. A starting daemon calls {@link #withPolicy}, {@link #openCopies},
 * {@link #attach} and {@link #start}, in that order. Three threads then do the work: one keeps the
 * lease, one follows the policy and the writes, and one prunes.
 */
public final class FleetMember implements Fleet {
  private static final Logger LOG = LoggerFactory.getLogger(FleetMember.class);

  /** How long a start waits for a silent etcd, before it goes on with its copies. */
  private static final Duration START_LIMIT = Duration.ofSeconds(5);

  private static final Duration CATCH_UP_LIMIT = Duration.ofSeconds(30);
  private static final Duration LEAVE_LIMIT = Duration.ofSeconds(2);

  private final EtcdClient etcd;
  private final FleetFolder folder;
  private final PolicyHistory history;
  private final PolicyFollower policy;
  private final Heartbeat heartbeat;
  private final Pruner pruner;
  private final Poller beating = new Poller("weir-fleet", Heartbeat.INTERVAL, this::beat);
  private final Poller following =
      new Poller("weir-fleet-follow", Heartbeat.INTERVAL, this::follow);
  private final Poller pruning = new Poller("weir-fleet-prune", Pruner.INTERVAL, this::prune);
  private final CompletableFuture<Boolean> firstAttempt = new CompletableFuture<>();
  private final CompletableFuture<Optional<List<Revision>>> firstAnswer;
  private final List<String> startWarnings = new ArrayList<>();

  private @Nullable Replication replication;
  private @Nullable Supplier<Status> status;
  private volatile @Nullable Status load;
  private volatile @Nullable String followTrouble;
  private volatile @Nullable Standing reportedStanding;

  /** Begins to connect, while the daemon reads its copy of the policy. */
  public FleetMember(Settings.Fleet settings, Path stateDir) {
    etcd = new EtcdClient(settings);
    folder = new FleetFolder(stateDir, settings.name());
    history = new PolicyHistory(etcd);
    policy = new PolicyFollower(history, folder);
    heartbeat = new Heartbeat(etcd, folder);
    pruner = new Pruner(etcd);
    firstAnswer = within(START_LIMIT, history::revisions);
  }

  /** The node's own configuration with a policy that it can run, if there is one. */
  public StartingConfig withPolicy(Path file, StartingConfig own) {

    var whole = new AtomicReference<>(own);
    policy.start(
        () -> firstAnswer.join().orElse(List.of()),
        fetched -> whole.set(own.with(file, fetched.files())));
    return requireNonNull(whole.get());
  }

  /** Where this node keeps its copy of the fleet's writes, apart from any that it took alone. */
  public OverrideStore openCopies(OverrideStore alone) {
    if (!alone.isOpen()) {
      return alone;
    }
    if (!alone.found().isEmpty()
        || Files.exists(alone.folder().resolve(ProvisionStore.FILE_NAME))) {
      LOG.info(
          "what the API and weir set made before this daemon joined a fleet stays in {}, and is"
              + " not in force",
          alone.folder());
    }
    OverrideStore copies = OverrideStore.open(folder.path(), Instant.now());
    folder.setHeld(copies.isOpen());
    Stream.ofNullable(copies.trouble()).forEach(startWarnings::add);
    return copies;
  }

  /** From now on, writes need the fleet's agreement. */
  public void attach(PolicyReloader reloader, Provisioning provisioning) {
    FetchedPolicy enforced = policy.enforced();
    reloader.joinFleet(enforced == null ? null : enforced::files, this::warnings);
    var log = new WriteLog<>(etcd, SharedWrite.class);
    replication =
        new Replication(log, provisioning.replica(), folder, policy, reloader, heartbeat::trouble);
    provisioning.agreeBy(replication);
    policy.save();
  }

  /** Joins. If etcd answered at the start, this node has the fleet's writes when it returns. */
  public void start(Supplier<Status> daemonStatus) {
    status = daemonStatus;
    load = daemonStatus.get(); // From here on, being without etcd is worth a warning.
    Stream.of(beating, following, pruning).forEach(Poller::start);
    if (firstAnswer.join().isPresent()) {
      firstAttempt.completeOnTimeout(false, CATCH_UP_LIMIT.toSeconds(), TimeUnit.SECONDS).join();
    }
  }

  /** Takes no more changes, but stays in the fleet. */
  public void stopFollowing() {
    following.stop();
    pruning.stop();
  }

  /** Tells the others at once, if etcd is there to be told. */
  public void leave() {
    beating.stop();
    var unused =
        within(
                LEAVE_LIMIT,
                () -> {
                  heartbeat.leave();
                  return true;
                })
            .join();
  }

  @Override
  public Settings.Fleet settings() {
    return etcd.settings();
  }

  @Override
  public Membership membership() {
    return heartbeat.membership();
  }

  @Override
  public void onMembership(Consumer<Membership> listener) {
    heartbeat.onMembership(listener);
  }

  @Override
  public FleetHealth health() {
    Standing standing = policy.standing();
    String lost = heartbeat.trouble();
    String trouble = lost != null ? lost : followTrouble;
    return new FleetHealth(
        trouble == null,
        trouble,
        standing.publishedNumber(),
        standing.enforcedNumber(),
        standing.refusal());
  }

  private List<StandingWarning> warnings() {
    Standing standing = policy.standing();
    String trouble = health().etcdTrouble();
    URI namesake = heartbeat.namesake();
    List<StandingWarning> all = new ArrayList<>();
    if (trouble != null && load != null) {
      all.add(new StandingWarning("fleet_etcd", Heartbeat.describeLoss(trouble)));
    }
    if (namesake != null) {
      String text =
          "the daemon at %s is also named %s, so the fleet does not count this one; set fleet.node";
      all.add(new StandingWarning("node_name", text.formatted(namesake, settings().node())));
    }
    if (standing.refusal() != null) {
      all.add(new StandingWarning("fleet_revision", PolicyFollower.describeRefusal(standing)));
    } else if (standing.published() == null) {
      String text =
          standing.enforced() == null
              ? "this node has no policy yet; publish one with weir fleet apply"
              : "etcd has lost the fleet's policy, and this node keeps its copy; publish it again";
      all.add(new StandingWarning("no_policy", text));
    }
    Stream.concat(startWarnings.stream(), folder.warnings().stream())
        .forEach(text -> all.add(new StandingWarning("state", text)));
    return all;
  }

  private void beat() {
    if (heartbeat.beat(
        this::report, key -> (NodeRegistry.isOfNode(key) ? beating : following).wake())) {
      following.wake();
    } else if (heartbeat.trouble() != null) {
      firstAttempt.complete(true);
    }
  }

  private void follow() {
    if (heartbeat.trouble() != null) {
      return;
    }
    try {
      requireNonNull(replication).follow(this::reportIfMoved);
      followTrouble = null;
    } catch (RuntimeException e) {
      String cause =
          e instanceof EtcdException known ? known.getMessage() : "cannot take a change: " + e;
      if (followTrouble == null) {
        LOG.warn("cannot follow the fleet: {}", cause);
      }
      followTrouble = cause;
    } finally {
      firstAttempt.complete(true);
    }
  }

  private void reportIfMoved() {
    if (!policy.standing().equals(reportedStanding)) {
      beating.wake();
    }
  }

  /** The load is read here too, since the lease must not wait for a status. */
  private void prune() {
    load = requireNonNull(status).get();
    Membership now = heartbeat.membership();
    if (now.isCurrent() && pruner.isChosen(now.nodes())) {
      try {
        pruner.prune(now.nodes(), heartbeat.etcdRevision(), System.nanoTime());
        requireNonNull(replication).snapshotIfDue();
      } catch (EtcdException e) {
        LOG.warn("cannot prune etcd: {}", e.getMessage());
      }
    }
  }

  private NodeReport report() {
    Standing standing = policy.standing();
    reportedStanding = standing;
    Status now = requireNonNull(load);
    return new NodeReport(
        now.version(),
        standing.enforcedNumber(),
        standing.refusal() == null ? 0 : standing.publishedNumber(),
        standing.refusal(),
        now.down().rateBps(),
        now.down().maxBps(),
        now.up().rateBps(),
        now.up().maxBps(),
        now.loops().stream().mapToDouble(Status.Loop::busyRatio).max().orElse(0));
  }

  /** Nothing if the work fails or takes longer. It then goes on, with nobody waiting. */
  private static <T> CompletableFuture<Optional<T>> within(Duration limit, Supplier<T> work) {
    var threads = new DefaultThreadFactory("weir-fleet-wait", true);
    return CompletableFuture.supplyAsync(
            () -> Optional.of(work.get()), task -> threads.newThread(task).start())
        .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
        .exceptionally(failure -> Optional.empty());
  }
}
