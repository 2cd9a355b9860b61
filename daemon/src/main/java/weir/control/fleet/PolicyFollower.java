package weir.control.fleet;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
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

    /**
     * 0 also for a revision from an etcd that has since been replaced, whose number means nothing.
     */
    long enforcedNumber() {
      return enforced != null
              && (enforced.equals(published) || enforced.number() < publishedNumber())
          ? enforced.number()
          : 0;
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
   * Offers the runner the revision that this node ran last. A newer one then comes as it would to a
   * running node, and is judged with the writes. Failing that, it offers those in etcd.
   *
   * @param kept what etcd lists, or nothing if it does not answer
   */
  void start(Supplier<List<Revision>> kept, Consumer<FetchedPolicy> runner) {
    Optional<FetchedPolicy> last = folder.policy();
    if (last.isPresent()) {
      Revision own = last.get().revision();
      String refusal = offer(own, last, runner);
      standing = new Standing(own, refusal == null ? own : null, refusal);
      isSaved = true;
    }
    List<Revision> newestFirst = enforced == null ? kept.get() : List.of();
    try {
      if (!newestFirst.isEmpty()) {
        take(newestFirst, last, runner);
      }
    } catch (EtcdException lostMeanwhile) {
      // The node starts with no policy, and follows when etcd is back.
    }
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
    take(
        kept,
        Optional.ofNullable(enforced),
        policy -> reloader.adopt(policy::files, policy.revision().number()));
    String refusal = standing.refusal();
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
                : "revision " + standing.enforced().number() + " stays in force",
            standing.refusal());
  }

  /** Offers the newest revision, and the older ones too for as long as this node has none. */
  private void take(
      List<Revision> kept, Optional<FetchedPolicy> atHand, Consumer<FetchedPolicy> runner) {
    String refusal = offer(kept.get(0), atHand, runner);
    for (int older = 1; enforced == null && older < kept.size(); older++) {
      var unused = offer(kept.get(older), atHand, runner);
    }
    FetchedPolicy policy = enforced;
    standing = new Standing(kept.get(0), policy == null ? null : policy.revision(), refusal);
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
