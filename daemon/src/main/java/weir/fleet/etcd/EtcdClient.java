package weir.fleet.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.Watch;
import io.etcd.jetcd.options.WatchOption;
import io.etcd.jetcd.watch.WatchResponse;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import weir.config.Settings;

/**
 * Blocking calls to a fleet's part of etcd, from any thread. It keeps to one member until a call
 * fails, and then sends the call to the next, so every call must be harmless to repeat.
 *
 * <p>gRPC's own balancing would not do: it stays with a member that is up and cut off from the
 * others, and waits up to two minutes before it tries a lost one again.
 */
public final class EtcdClient implements AutoCloseable {
  /** Under half a lease, so that a node that loses its member keeps its lease. */
  private static final Duration CALL_LIMIT = Duration.ofSeconds(2);

  /** A first call also loads classes, shakes hands and has a password hashed. */
  private static final Duration FIRST_CALL_LIMIT = Duration.ofSeconds(5);

  /** With its default timers, etcd has a new leader by then. */
  private static final Duration ELECTION_LIMIT = Duration.ofSeconds(3);

  private static final Duration ELECTION_PAUSE = Duration.ofMillis(200);

  private static final String NO_LEASE = "lease not found";

  private final Settings.Fleet fleet;
  private final Map<URI, EtcdFailure> lastFailures = new HashMap<>();
  private int member;
  private @Nullable MemberClient current;
  private boolean isClosed;
  private volatile boolean hasEverAnswered;

  private record MemberClient(URI url, Client jetcd) {}

  /** Connects at the first call. */
  public EtcdClient(Settings.Fleet fleet) {
    this.fleet = fleet;
    member = Math.floorMod(fleet.node().hashCode(), fleet.etcd().size());
  }

  public Settings.Fleet settings() {
    return fleet;
  }

  /**
   * Tells of each key that changes under the prefix, on a thread that must not be held up.
   *
   * @return whether the watch still runs
   */
  public BooleanSupplier watch(String prefix, long fromRevision, Consumer<String> onKey) {
    var isRunning = new AtomicBoolean(true);
    Consumer<WatchResponse> onEvents =
        events ->
            events.getEvents().forEach(e -> onKey.accept(e.getKeyValue().getKey().toString()));
    Watch.Watcher watcher =
        connect()
            .jetcd()
            .getWatchClient()
            .watch(
                ByteSequence.from(prefix, UTF_8),
                WatchOption.builder().isPrefix(true).withRevision(fromRevision).build(),
                Watch.listener(onEvents, lost -> isRunning.set(false), () -> isRunning.set(false)));
    return () -> {
      if (!isRunning.get()) {
        watcher.close(); // jetcd might resume it, beside its successor.
      }
      return isRunning.get();
    };
  }

  /** Discards the history of all of etcd's keys before this revision. */
  public void compact(long revision) {
    var unused = call(etcd -> isDone(etcd.getKVClient().compact(revision), "has been compacted"));
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    if (current != null) {
      current.jetcd().close();
      current = null;
    }
  }

  EtcdTxn txn() {
    return new EtcdTxn(this);
  }

  long grantLease(Duration life) {
    return call(etcd -> etcd.getLeaseClient().grant(life.toSeconds())).getID();
  }

  /** False if the lease has run out. */
  boolean renewLease(long lease) {
    return call(etcd -> isDone(etcd.getLeaseClient().keepAliveOnce(lease), NO_LEASE));
  }

  void revokeLease(long lease) {
    var unused = call(etcd -> isDone(etcd.getLeaseClient().revoke(lease), NO_LEASE));
  }

  /** Tries each member, and goes round again while they may be electing a leader. */
  <T> T call(Function<Client, CompletableFuture<T>> request) {
    long startNanos = System.nanoTime();
    Map<URI, EtcdFailure> failures = new LinkedHashMap<>();
    // One more, since a new connection mends a token that has run out.
    for (int triesLeft = fleet.etcd().size(); ; triesLeft--) {
      MemberClient client = connect();
      EtcdFailure failure;
      try {
        Duration limit = hasEverAnswered ? CALL_LIMIT : FIRST_CALL_LIMIT;
        T answer = request.apply(client.jetcd()).get(limit.toMillis(), TimeUnit.MILLISECONDS);
        hasEverAnswered = true;
        return answer;
      } catch (ExecutionException | TimeoutException | RuntimeException e) {
        failure = EtcdFailure.of(e);
      } catch (InterruptedException e) {
        throw interrupted();
      }
      if (failure.isRefusal()) {
        throw new EtcdException("etcd at " + client.url() + " refuses: " + failure.cause());
      }
      failures.put(client.url(), leave(client, failure));
      boolean isLate = System.nanoTime() - startNanos > ELECTION_LIMIT.toNanos();
      if (triesLeft <= (isLate ? 1 : 0)) {
        if (isLate || failures.values().stream().noneMatch(EtcdFailure::mayBeElection)) {
          throw new EtcdException(describe(failures));
        }
        pause(ELECTION_PAUSE);
      }
    }
  }

  static void pause(Duration time) {
    try {
      TimeUnit.NANOSECONDS.sleep(time.toNanos());
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  private synchronized MemberClient connect() {
    if (isClosed) {
      throw new EtcdException("the connection to etcd is closed");
    }
    if (current == null) {
      URI url = fleet.etcd().get(member);
      current = new MemberClient(url, EtcdConnection.open(fleet, url));
    }
    return current;
  }

  /** Returns why it was left. If another thread did that, its close is all that this one saw. */
  private synchronized EtcdFailure leave(MemberClient client, EtcdFailure failure) {
    if (Objects.equals(client, current)) {
      current = null;
      member = (member + 1) % fleet.etcd().size();
      lastFailures.put(client.url(), failure);
      client.jetcd().close();
    }
    return lastFailures.getOrDefault(client.url(), failure);
  }

  /** False, and no failure, if etcd declines in these words. */
  private static CompletableFuture<Boolean> isDone(CompletableFuture<?> call, String declined) {
    return call.thenApply(answer -> true)
        .exceptionallyCompose(
            failure ->
                EtcdFailure.of(failure).cause().contains(declined)
                    ? CompletableFuture.completedFuture(false)
                    : CompletableFuture.failedFuture(failure));
  }

  private static String describe(Map<URI, EtcdFailure> failures) {
    return failures.entrySet().stream()
        .sorted(Map.Entry.comparingByKey())
        .map(each -> each.getKey().getAuthority() + ": " + each.getValue().cause())
        .collect(Collectors.joining("; ", "cannot use etcd (", ")"));
  }

  private static EtcdException interrupted() {
    Thread.currentThread().interrupt();
    return new EtcdException("interrupted while waiting for etcd");
  }
}
