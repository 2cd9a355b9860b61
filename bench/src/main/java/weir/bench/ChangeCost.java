package weir.bench;

import static java.nio.file.StandardOpenOption.APPEND;
import static weir.control.override.ShareOverride.Part.MAX_DOWN_BPS;
import static weir.policy.Direction.DOWN;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import weir.bench.FrameSource.FrameSizes;
import weir.control.Request;
import weir.control.override.ShareOverride;
import weir.lab.Daemon;
import weir.lab.Metrics.Account;
import weir.lab.Network;
import weir.lab.Wait;

/**
 * What one change costs the operator, and the customers whom it does not touch. A change is timed
 * at the control socket, whose answer comes when it is on disk and in force in both directions.
 */
@SuppressWarnings("try") // A source of frames runs for as long as it is open.
final class ChangeCost {
  private static final int MOST_TIMED_CHANGES = 200;
  private static final int BUSY_SESSIONS = 100_000;
  private static final int BUSY_FRAMES_PER_SECOND = 50_000;
  private static final int BATCH_CHANGES = 100;
  private static final int CLIENTS = 16;

  /** The compilers need so long for the code of a change, beside the traffic. */
  private static final int WARMING_SAMPLES = 6;

  /** About what the command needs to start. */
  private static final Duration FIRST_CHANGE_DELAY = Duration.ofSeconds(1);

  /** The most that may have overrides, so that the stored list is at its longest. */
  private static final int TARGETS = 10_000;

  private static final int HOGS = 1_000;

  private final BenchNetwork bench;
  private final ResultTable table;
  private final Build build;
  private Path configuration = Path.of("");
  private final AtomicInteger changes = new AtomicInteger();

  private ChangeCost(BenchNetwork bench, ResultTable table, Build build) {
    this.bench = bench;
    this.table = table;
    this.build = build;
  }

  static ResultTable measure(BenchNetwork bench) {
    var table = new ResultTable("Changes to a running policy", List.of(DeviceUnderTest.WEIR));
    for (Build build : Build.all(bench.options())) {
      var cost = new ChangeCost(bench, table, build);
      table.attempt("a rehearsal" + build.label(), cost::warmClient);
      for (int sessions : bench.options().customers) {
        table.attempt("one change" + build.label(), () -> cost.measureOneChange(sessions));
      }
      table.attempt("changes a second" + build.label(), cost::measureChangeRate);
      table.attempt("a full pool" + build.label(), cost::measureFullPool);
    }
    return table;
  }

  /** On a daemon of its own, so that the next one's first change is as cold as an operator's. */
  private void warmClient() {
    configuration = bench.configure(DeviceUnderTest.WEIR, BenchPolicies.outOfReach(2));
    with(daemon -> IntStream.range(0, 10).forEach(n -> change(1, 2)));
  }

  private void measureOneChange(int sessions) {
    configuration = bench.configure(DeviceUnderTest.WEIR, BenchPolicies.outOfReach(sessions));
    with(
        daemon -> {
          Wait.sleep(FIRST_CHANGE_DELAY);
          String row = String.format(Locale.ROOT, "%,d: one change, ms, ", sessions);
          List<Double> millis = new ArrayList<>();
          long endNanos = System.nanoTime() + bench.options().longTime().toNanos();
          while (millis.size() < 2
              || (millis.size() < MOST_TIMED_CHANGES && endNanos - System.nanoTime() > 0)) {
            long startNanos = System.nanoTime();
            change(1, sessions);
            millis.add((System.nanoTime() - startNanos) / 1e6);
          }
          add(row + "the first", millis.remove(0));
          add(row + "median", ResultTable.median(millis));
          add(row + "longest", millis.stream().max(Double::compare).orElseThrow());
        });
  }

  private void measureChangeRate() {
    configuration = bench.configure(DeviceUnderTest.WEIR, BenchPolicies.outOfReach(BUSY_SESSIONS));
    with(
        daemon -> {
          Account before;
          try (var unused =
              new FrameSource(
                  bench.network(), BUSY_SESSIONS, FrameSizes.SMALL, BUSY_FRAMES_PER_SECOND)) {
            Wait.sleep(bench.options().warmUp);
            Bystander control =
                Bystander.beside(bench.network(), 1, () -> Wait.sleep(bench.options().longTime()));
            add("a bystander's lost frames, before any change", (double) control.lostFrames());
            add("a bystander's longest delay, ms, before any change", control.longestDelayMillis());
            before = daemon.metrics().account(DOWN);
            if (build.label().isEmpty()) { // Earlier builds take one target in a request.
              measureChangeRate("singly from " + CLIENTS + " clients, at first", 1, CLIENTS);
              for (int i = 0; i < WARMING_SAMPLES; i++) {
                keepChanging(1, CLIENTS);
              }
              measureChangeRate("singly from " + CLIENTS + " clients, warm", 1, CLIENTS);
              measureChangeRate("in batches of " + BATCH_CHANGES, BATCH_CHANGES, 1);
            }
            measureChangeRate("one at a time", 1, 1);
          }
          long dropped = daemon.metrics().account(DOWN).dropped() - before.dropped();
          add("frames dropped under those changes", (double) dropped);
        });
  }

  private void measureChangeRate(String how, int batch, int clients) {
    int first = changes.get();
    Bystander probe = Bystander.beside(bench.network(), 1, () -> keepChanging(batch, clients));
    add("changes a second under traffic, " + how, (changes.get() - first) / probe.seconds());
    add("a bystander's lost frames, " + how, (double) probe.lostFrames());
    add("a bystander's longest delay, ms, " + how, probe.longestDelayMillis());
  }

  private void keepChanging(int batch, int clients) {
    long endNanos = System.nanoTime() + bench.options().longTime().toNanos();
    Runnable client =
        () -> {
          while (endNanos - System.nanoTime() > 0) {
            change(batch, BUSY_SESSIONS);
          }
        };
    IntStream.range(0, clients)
        .mapToObj(n -> CompletableFuture.runAsync(client, work -> new Thread(work).start()))
        .toList()
        .forEach(CompletableFuture::join);
  }

  /** A thousand customers on 1 kbit/s fill the pool, and keep it full. */
  private void measureFullPool() {
    configureHogs(0, "wf2q-m");
    with(
        daemon -> {
          try (var unused = new FrameSource(bench.network(), HOGS, FrameSizes.SMALL, 100_000)) {
            Wait.until(
                "a full pool",
                Duration.ofMinutes(1),
                () ->
                    daemon.metrics().sum("weir_link_dropped_packets_total", "reason=pool_full")
                        > 0);
          }
          try (var unused = new FrameSource(bench.network(), HOGS, FrameSizes.SMALL, 5_000)) {
            add("frames in the full pool", (double) daemon.metrics().account(DOWN).queued());
            for (int i = 1; i <= bench.options().repeats; i++) {
              measureBystander("no reload", () -> {});
              configureHogs(i, "wf2q-m");
              measureBystander("one cap reloaded", this::reload);
              configureHogs(i, "dual-rate");
              measureBystander("another scheduler reloaded", this::reload);
              configureHogs(i, "wf2q-m");
              measureBystander("another scheduler reloaded", this::reload);
            }
          }
        });
  }

  private void measureBystander(String what, Runnable work) {
    Bystander probe = Bystander.beside(bench.network(), HOGS + 1, work);
    add("full pool, " + what + ": a bystander's longest delay, ms", probe.longestDelayMillis());
    add("full pool, " + what + ": a bystander's lost frames", (double) probe.lostFrames());
  }

  private void configureHogs(int edition, String scheduler) {
    configuration =
        bench.configure(
            DeviceUnderTest.WEIR, new BenchPolicies(DOWN, 1_000_000_000, 0, n -> 0, n -> 1));
    var text =
        new StringBuilder("customers = [], scheduler = \"" + scheduler + "\"\nsessions = [\n");
    for (int n = 1; n <= HOGS; n++) {
      text.append(
          "{ name = c%s, ip = \"%s\", max = %skbit, queue { type = fifo, limit = 1MB } }\n"
              .formatted(n, Network.customer(n).getHostAddress(), n == 1 ? 1 + edition : 1));
    }
    try {
      Files.writeString(configuration, text.append("]\n"), APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void reload() {
    Build.ask(configuration, new Request.Reload());
  }

  /** Gives the next few customers, never the first, a cap that they have not had. */
  private void change(int count, int sessions) {
    int first = changes.getAndAdd(count);
    int targets = Math.min(TARGETS, sessions - 1);
    List<ShareOverride> overrides =
        IntStream.range(first, first + count)
            .mapToObj(
                n ->
                    new ShareOverride(
                        "customer-" + (2 + (long) (n % targets) * (sessions - 1) / targets),
                        MAX_DOWN_BPS,
                        30_000_000L + n,
                        null))
            .toList();
    Build.ask(configuration, new Request.SetOverrides(overrides, null));
  }

  private void with(Consumer<Daemon> trial) {
    Daemon daemon = build.launch(bench, configuration);
    try {
      trial.accept(daemon.awaitReady());
    } finally {
      daemon.stop();
      configuration.resolveSibling("state/overrides.json").toFile().delete();
      configuration.resolveSibling("state/overrides.journal").toFile().delete();
    }
  }

  private void add(String measure, double sample) {
    table.add(measure + build.label(), DeviceUnderTest.WEIR, sample);
  }
}
