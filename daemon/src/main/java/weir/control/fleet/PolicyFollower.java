package weir.control.fleet;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.reload.PolicyReloader;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.PolicyHistory;
import weir.fleet.etcd.Revision;

/**
 * Keeps a node on the newest revision that it can run. One thread at a time may change it, and any
 * may ask how it stands.
 */
final class PolicyFollower {
  private static final Logger LOG = LoggerFactory.getLogger(PolicyFollower.class);

  /** Writes may mend a refusal, but trying again must take only a small part of a node's time. */
  private static final int RETRY_FACTOR = 20;

  private static final Duration LEAST_RETRY_PAUSE = Duration.ofSeconds(5);

  private final PolicyHistory history;
  private final FleetFolder folder;
  private volatile Standing standing = new Standing(null, null, null);
  private volatile @Nullable FetchedPolicy enforced;
  private boolean isSaved = true;
  private long reloadsAtRefusal;
  private long writesAtRefusal;
  private long retryNanos;

  /** {@code refusal} is why the published revision is not the enforced one. */
  record Standing(
      @Nullable Revision published, @Nullable Revision enforced, @Nullable String refusal) {
    long publishedNumber() {
      return published == null ? 0 : published.number();
    }

    long enforcedNumber() {
      return enforced == null ? 0 : enforced.number();
    }
  }

  PolicyFollower(PolicyHistory history, FleetFolder folder) {
    this.history = history;
    this.folder = folder;
  }

  @Nullable FetchedPolicy enforced() {
    return enforced;
  }

  Standing standing() {
    return standing;
  }

  /**
   * Offers the runner the newest revision, then the one that this node ran last, and then the older
   * ones, until it takes one.
   *
   * @param kept what etcd lists, or nothing if it did not answer
   */
  void start(List<Revision> kept, Consumer<FetchedPolicy> runner) {
    Optional<FetchedPolicy> last = folder.policy();
    Revision newest =
        kept.stream().findFirst().or(() -> last.map(FetchedPolicy::revision)).orElse(null);
    if (newest == null) {
      return;
    }
    String refusal = null;
    try {
      refusal = offer(newest, last, runner);
      if (refusal != null && last.isPresent() && !last.get().revision().equals(newest)) {
        var unused = offer(last.get().revision(), last, runner);
      }
      for (int older = 1; enforced == null && older < kept.size(); older++) {
        var unused = offer(kept.get(older), last, runner);
      }
    } catch (EtcdException lostMeanwhile) {
      last.ifPresent(copy -> offer(copy.revision(), last, runner));
    }
    FetchedPolicy policy = enforced;
    isSaved =
        policy == null
            || last.filter(copy -> copy.revision().equals(policy.revision())).isPresent();
    standing = new Standing(newest, policy == null ? null : policy.revision(), refusal);
  }

  /**
   * Puts the newest revision in force, unless it is already or has been refused. An etcd that has
   * lost its policy leaves the running one alone.
   *
   * @param writes how many writes this node has taken
   */
  void follow(List<Revision> kept, PolicyReloader reloader, long writes) {
    Standing before = standing;
    Revision newest = kept.isEmpty() ? null : kept.get(0);
    if (newest == null || newest.equals(before.enforced())) {
      standing = new Standing(newest, before.enforced(), null);
      return;
    }
    boolean wasRefused = before.refusal() != null && newest.equals(before.published());
    long reloads = reloader.reloads().applied();
    long startNanos = System.nanoTime();
    if (wasRefused
        && reloads == reloadsAtRefusal
        && (writes == writesAtRefusal || startNanos - retryNanos < 0)) {
      return;
    }
    standing = new Standing(newest, before.enforced(), wasRefused ? before.refusal() : null);
    String refusal =
        offer(
            newest,
            Optional.ofNullable(enforced),
            policy -> reloader.adopt(policy::files, newest.number()));
    standing = new Standing(newest, refusal == null ? newest : before.enforced(), refusal);
    if (refusal != null) {
      long nowNanos = System.nanoTime();
      reloadsAtRefusal = reloads;
      writesAtRefusal = writes;
      retryNanos =
          nowNanos + Math.max(LEAST_RETRY_PAUSE.toNanos(), RETRY_FACTOR * (nowNanos - startNanos));
      if (!wasRefused || !refusal.equals(before.refusal())) {
        LOG.error("{}", describeRefusal(standing));
      }
    }
  }

  /** Keeps the enforced revision on disk, if it is not there yet. */
  void save() {
    FetchedPolicy policy = enforced;
    if (!isSaved && policy != null) {
      folder.savePolicy(policy);
      isSaved = true;
    }
  }

  static String describeRefusal(Standing standing) {
    return "cannot run revision %d of the fleet's policy, so %s: %s"
        .formatted(
            standing.publishedNumber(),
            standing.enforced() == null
                ? "none is in force"
                : "revision " + standing.enforcedNumber() + " stays in force",
            standing.refusal());
  }

  /** Returns why the revision cannot be run, or null once it is. */
  private @Nullable String offer(
      Revision revision, Optional<FetchedPolicy> atHand, Consumer<FetchedPolicy> runner) {
    Optional<byte[]> archive =
        atHand
            .filter(copy -> copy.revision().hasSameFiles(revision))
            .map(FetchedPolicy::archive)
            .or(() -> history.fetch(revision));
    if (archive.isEmpty()) {
      return "its files in etcd are missing or damaged; apply it again";
    }
    var policy = new FetchedPolicy(revision, archive.get());
    try {
      runner.accept(policy);
    } catch (RuntimeException e) {
      String cause = Objects.requireNonNullElse(e.getMessage(), e.toString());
      return String.join("; ", cause.lines().toList());
    }
    enforced = policy;
    isSaved = false;
    return null;
  }
}
