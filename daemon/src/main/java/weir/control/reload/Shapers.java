package weir.control.reload;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.linux.Memory;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.port.Ports;
import weir.shape.Plan;
import weir.shape.Shaper;

/** The two shapers on their packet loops, and the way to give them another policy. */
public final class Shapers {
  private static final long DRAIN_POLL_MILLIS = 20;
  private static final Duration SETTLE_LIMIT = Duration.ofSeconds(30);

  private final Ports ports;
  private final Runnable onRebuilt;
  private final Consumer<Throwable> onFault;
  private final Map<Direction, Shaper> shapers = new EnumMap<>(Direction.class);
  private volatile Plan plan;
  private volatile boolean isStarted;
  private List<Shaper.Change> unsettled = List.of();

  /** A pool of zero bytes is derived. {@code onFault} hears of a shaper left half changed. */
  public Shapers(
      Ports ports, Plan plan, long poolBytes, Runnable onRebuilt, Consumer<Throwable> onFault) {
    this.ports = ports;
    this.onRebuilt = onRebuilt;
    this.onFault = onFault;
    this.plan = plan;
    // A million sessions take a second for each direction, and the link is unshaped meanwhile.
    var up = CompletableFuture.supplyAsync(() -> newShaper(Direction.UP, poolBytes));
    shapers.put(Direction.DOWN, newShaper(Direction.DOWN, poolBytes));
    try {
      shapers.put(Direction.UP, up.join());
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
    shaper(Direction.DOWN).pairWith(shaper(Direction.UP));
  }

  public void start() {
    shapers.forEach((direction, shaper) -> ports.loop(direction).start(shaper));
    isStarted = true;
  }

  public Plan plan() {
    return plan;
  }

  public Shaper shaper(Direction direction) {
    return requireNonNull(shapers.get(direction));
  }

  /**
   * Does all the slow work, and all that may fail, on the caller's thread. Nothing changes until
   * the result is run, which must happen before the next call or never.
   */
  public Runnable prepare(Plan next) {
    awaitSettled();
    Map<Direction, Shaper.Change> changes = new EnumMap<>(Direction.class);
    shapers.forEach((direction, shaper) -> changes.put(direction, shaper.prepare(next)));
    return () -> {
      begin(changes);
      plan = next;
      if (!changes.values().stream().allMatch(Shaper.Change::isInPlace)) {
        awaitSettled();
        onRebuilt.run();
      }
    };
  }

  /** The host that was seen with this address in a session whose hosts are MAC addresses. */
  public @Nullable Host macHostAt(Prefix address) {
    long nowNanos = System.nanoTime();
    for (Direction direction : List.of(Direction.UP, Direction.DOWN)) {
      for (HostTable table : shaper(direction).sessions().hostTables()) {
        int node = table.nodeOfAddress(address, nowNanos);
        Host host = node == Outline.NO_NODE ? null : table.host(node, nowNanos);
        if (host != null && host.address() == null) {
          return host;
        }
      }
    }
    return null;
  }

  /** Whether a new start would derive a pool of more than twice the size. */
  boolean hasOutgrownPools() {
    return Arrays.stream(Direction.values())
        .anyMatch(way -> Shaper.poolBytes(plan, way) > 2 * shaper(way).linkCounts().poolBytes());
  }

  /** Lets the queues empty at their usual rates. Returns how many frames they still hold. */
  public long drain(Duration limit) throws InterruptedException {
    long endNanos = System.nanoTime() + limit.toNanos();
    long frames;
    do {
      Thread.sleep(DRAIN_POLL_MILLIS);
      frames = shapers.values().stream().mapToLong(s -> s.linkCounts().queuedFrames()).sum();
    } while (frames > 0 && endNanos - System.nanoTime() > 0);
    return frames;
  }

  private Shaper newShaper(Direction direction, long poolBytes) {
    return new Shaper(
        plan,
        direction,
        Memory.map(poolBytes > 0 ? poolBytes : Shaper.poolBytes(plan, direction)),
        ports.loop(direction).egress(),
        Shaper.CATCH_UP_NANOS,
        System.nanoTime());
  }

  private void begin(Map<Direction, Shaper.Change> changes) {
    List<CompletableFuture<Void>> begun = new ArrayList<>();
    try {
      changes.forEach(
          (direction, change) ->
              begun.add(
                  CompletableFuture.runAsync(
                      () -> begin(shaper(direction), change), ports.loop(direction))));
      begun.forEach(CompletableFuture::join);
    } catch (RuntimeException e) {
      onFault.accept(e);
      throw e;
    }
    unsettled = List.copyOf(changes.values());
  }

  /** Before the start, no turn follows that would finish the change. */
  private void begin(Shaper shaper, Shaper.Change change) {
    if (isStarted) {
      shaper.begin(change, System.nanoTime());
    } else {
      shaper.apply(change, System.nanoTime());
    }
  }

  /** A change is in force at once, but the loops move waiting frames over many turns. */
  private void awaitSettled() {
    try {
      for (Shaper.Change change : unsettled) {
        if (!change.awaitSettled(SETTLE_LIMIT)) {
          throw new IllegalStateException("the packet loops are still busy with the last change");
        }
      }
      unsettled = List.of();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted while the last change settled", e);
    }
  }
}
