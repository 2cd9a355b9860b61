package weir.control.plan;

import static weir.policy.Wording.quote;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.plan.UsageMessage.GetRows;
import weir.control.plan.UsageMessage.ListParts;
import weir.control.plan.UsageMessage.Parts;
import weir.control.plan.UsageMessage.Rows;
import weir.plan.Days;
import weir.plan.TimeText;
import weir.policy.BadInputException;
import weir.store.StoreException;
import weir.store.UsagePart;

/**
 * Makes usage the fleet's sum. Each node copies its peers' {@link UsagePart}s into its own store,
 * so reports and quotas need no peer to be there, and any node can pass on a lost one's usage.
 */
final class FleetUsage {
  private static final Logger LOG = LoggerFactory.getLogger(FleetUsage.class);

  /** How long a report, or a stop, waits for the peers. */
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(250);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  /** A row takes about 7 µs to save and 15 to copy. These pauses leave most of a core free. */
  private static final Duration PAUSE_PER_SAVED_ROW = Duration.ofNanos(500_000);

  private static final Duration PAUSE_PER_COPIED_ROW = Duration.ofNanos(100_000);

  /** What asking one peer costs, whatever it answers. */
  private static final int ROWS_PER_QUESTION = 500;

  private final UsagePeers peers;
  private final UsageKeeper usage;
  private final InstantSource clock;
  private final Map<String, Peer> known = new ConcurrentHashMap<>();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new DefaultThreadFactory("weir-usage-peer", true));
  private volatile Instant savedAt = Instant.EPOCH;

  private final class Peer {
    final PeerUsage copier;
    CompletableFuture<Void> pulled = CompletableFuture.completedFuture(null);
    volatile Instant pulledAt = Instant.EPOCH;
    volatile int rows;
    volatile boolean isReportWaiting;

    Peer(String node) {
      copier = new PeerUsage(node, peers, usage, clock);
    }

    /** A report's pull follows the one that is under way, which may have asked too early. */
    synchronized CompletableFuture<Void> pull(boolean isForReport, int peerCount) {
      long allRows = (long) peerCount * (rows + ROWS_PER_QUESTION);
      boolean isDue = hasPaused(pulledAt, PAUSE_PER_COPIED_ROW.multipliedBy(allRows));
      if (isForReport ? !isReportWaiting : isDue && pulled.isDone()) {
        isReportWaiting = isForReport;
        pulled = pulled.thenRunAsync(() -> copy(isForReport), threads);
      }
      return pulled;
    }

    private void copy(boolean isForReport) {
      if (isForReport) {
        isReportWaiting = false;
      }
      rows = copier.pull(isForReport, FleetUsage.this::isAnswering);
      pulledAt = clock.instant();
    }
  }

  FleetUsage(UsagePeers peers, UsageKeeper usage, InstantSource clock) {
    this.peers = peers;
    this.usage = usage;
    this.clock = clock;
  }

  /** Starts to copy from each peer whose turn it is. */
  CompletableFuture<Void> poll() {
    return CompletableFuture.allOf(pullAll(false).values().toArray(CompletableFuture<?>[]::new));
  }

  /** Copies all that the peers have now. Returns why a report of these days may lack some. */
  List<String> catchUp(Days days, ZoneId zone) {
    Map<String, CompletableFuture<Void>> pulls = pullAll(true);
    await(List.copyOf(pulls.values()));
    Instant end = days.end().atStartOfDay(zone).toInstant();
    List<String> warnings = new ArrayList<>();
    pulls.forEach(
        (node, pull) -> {
          boolean isDone = pull.isDone();
          PeerUsage.State state = known.computeIfAbsent(node, Peer::new).copier.state();
          String why = isDone || state.failure() != null ? state.failure() : "it is slow to answer";
          Instant copiedAt = state.copiedAt();
          if (why != null && (copiedAt == null || copiedAt.isBefore(end))) {
            warnings.add(missing(node, copiedAt, zone, why));
          }
          state.warnings().forEach(text -> warnings.add("on node " + quote(node) + ", " + text));
        });
    for (UsagePart last : usage.store().latestPartOfEachNode()) {
      boolean hasLeft = !last.node().equals(peers.node()) && !pulls.containsKey(last.node());
      if (hasLeft && !last.isLast() && days.holds(LocalDate.ofEpochDay(last.day()))) {
        Instant savedUntil = Instant.ofEpochMilli(last.savedMillis());
        warnings.add(missing(last.node(), savedUntil, zone, "it left without a clean stop"));
      }
    }
    return warnings;
  }

  byte[] answer(byte[] request, Runnable readCounters) {
    UsageMessage message;
    try {
      message = UsageMessage.read(request, UsageMessage.class);
    } catch (IOException e) {
      throw new BadInputException(String.valueOf(e.getMessage()));
    }
    if (message instanceof ListParts asked) {
      if (asked.isForReport()) {
        readCounters.run();
      }
      Duration pause = PAUSE_PER_SAVED_ROW.multipliedBy(usage.lastBatchEntries());
      if (asked.isForReport() || hasPaused(savedAt, pause)) {
        savedAt = clock.instant();
        usage.save(savedAt);
      }
      return new Parts(usage.store().parts(asked.firstDay()), usage.reportWarnings()).toJson();
    }
    if (message instanceof GetRows asked) {
      return usage
          .store()
          .page(new UsagePart.Id(asked.day(), asked.run()), asked.afterVersion(), asked.start())
          .map(page -> new Rows(page).toJson())
          .orElseThrow(() -> new BadInputException("there is no such part of usage"));
    }
    if (message instanceof Rows given && usage.isStored()) {
      usage.merge(given.page());
      return new Parts(List.of(), List.of()).toJson();
    }
    throw new BadInputException("this node does not take that message about usage");
  }

  /** Hands the last of this node's usage over. All of it must have been saved. */
  void leave() {
    try {
      if (usage.isStored() && usage.store().exists()) {
        if (usage.warnings().isEmpty()) {
          usage.store().markLastPart(peers.node());
        }
        await(
            peers.others().stream()
                .map(node -> CompletableFuture.runAsync(() -> push(node), threads))
                .toList());
      }
    } catch (StoreException e) {
      LOG.warn("cannot give the peers the last of this node's usage: {}", e.getMessage());
    }
    threads.shutdown();
  }

  private void push(String node) {
    try {
      new PeerUsage(node, peers, usage, clock).push();
    } catch (IOException | RuntimeException e) {
      LOG.info(
          "node {} gets the last of this node's usage later, or from another ({})",
          quote(node),
          e.getMessage());
    }
  }

  private Map<String, CompletableFuture<Void>> pullAll(boolean isForReport) {
    List<String> others = usage.isStored() && !threads.isShutdown() ? peers.others() : List.of();
    known.keySet().retainAll(others);
    Map<String, CompletableFuture<Void>> pulls = new TreeMap<>();
    for (String node : others) {
      pulls.put(node, known.computeIfAbsent(node, Peer::new).pull(isForReport, others.size()));
    }
    return pulls;
  }

  private boolean isAnswering(String node) {
    Peer peer = known.get(node);
    return peer != null && peer.copier.state().failure() == null;
  }

  /** A clock that was set back counts as a pause. */
  private boolean hasPaused(Instant since, Duration pause) {
    Duration passed = Duration.between(since, clock.instant()).abs();
    return passed.compareTo(SHORTEST_PAUSE) >= 0
        && (passed.compareTo(pause) >= 0 || passed.compareTo(LONGEST_PAUSE) >= 0);
  }

  private static void await(List<CompletableFuture<Void>> tasks) {
    CompletableFuture.allOf(tasks.toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static String missing(String node, @Nullable Instant after, ZoneId zone, String why) {
    return "the usage of node %s%s may be missing (%s)"
        .formatted(quote(node), after == null ? "" : " after " + TimeText.iso(after, zone), why);
  }
}
