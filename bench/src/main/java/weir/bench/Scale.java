package weir.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToLongFunction;
import weir.control.Request;
import weir.lab.Daemon;
import weir.lab.Wait;
import weir.policy.Direction;

/** What a customer table costs Weir to load, to hold, to reload and to scrape. */
final class Scale {
  /** Above this, one sample takes so long that one has to do. */
  private static final int MOST_CUSTOMERS_REPEATED = 100_000;

  private final BenchNetwork bench;
  private final ResultTable table;
  private final Build build;
  private final BenchPolicies policy;

  private Scale(BenchNetwork bench, ResultTable table, Build build, int customers) {
    this.bench = bench;
    this.table = table;
    this.build = build;
    policy = BenchPolicies.outOfReach(customers);
  }

  static ResultTable measure(BenchNetwork bench) {
    ResultTable table = new ResultTable("Customers from a CSV file", List.of(DeviceUnderTest.WEIR));
    for (int customers : bench.options().customers) {
      int repeats = customers > MOST_CUSTOMERS_REPEATED ? 1 : bench.options().repeats;
      for (int i = 0; i < repeats; i++) {
        boolean isFirst = i == 0;
        for (Build build : Build.all(bench.options())) {
          table.attempt(
              customers + " customers" + build.label(),
              () -> new Scale(bench, table, build, customers).sample(isFirst));
        }
      }
    }
    return table;
  }

  private void sample(boolean measuresIdle) {
    Path configuration = bench.configure(DeviceUnderTest.WEIR, policy);
    long startNanos = System.nanoTime();
    Daemon daemon = build.launch(bench, configuration);
    try {
      daemon.awaitReady();
      add("ready, s", (System.nanoTime() - startNanos) / 1e9);
      add("CPU until ready, s", Machine.cpuNanos(daemon.pid()) / 1e9);
      add("resident when ready, MB", Machine.residentMegabytes(daemon.pid()));
      if (measuresIdle) {
        measureIdle(daemon);
      }
      int middle = policy.sessions() / 2;
      Path changed = configure(n -> n == middle ? 2 : 1);
      measureReload(daemon, "reload of one row", changed);
      if (build.label().isEmpty()) { // To earlier builds, every reload is the same.
        removeSecondRow(changed.resolveSibling("plans.csv"));
        measureReload(daemon, "reload that moves every row up", changed);
      }
      measureReload(daemon, "reload of every row", configure(n -> 3));
      measureBesideProbe("first scrape", () -> daemon.body("/metrics"));
      measureBesideProbe("next scrape", () -> daemon.body("/metrics"));
      add("resident after all that, MB", Machine.residentMegabytes(daemon.pid()));
    } finally {
      daemon.stop();
    }
  }

  private void measureIdle(Daemon daemon) {
    Duration time = bench.options().time.multipliedBy(20); // CPU time comes in steps of 10 ms.
    Wait.sleep(time.dividedBy(4)); // The compilers are still at work just after the start.
    long cpuNanos = Machine.cpuNanos(daemon.pid());
    Wait.sleep(time);
    add("idle, % of a core", 100.0 * (Machine.cpuNanos(daemon.pid()) - cpuNanos) / time.toNanos());
    add("resident when idle, MB", Machine.residentMegabytes(daemon.pid()));
  }

  private Path configure(IntToLongFunction capFactor) {
    return bench.configure(
        DeviceUnderTest.WEIR,
        BenchPolicies.capped(
            Direction.DOWN,
            policy.sessions(),
            n -> capFactor.applyAsLong(n) * policy.capBps().applyAsLong(n)));
  }

  /** The first is the probe's. */
  private static void removeSecondRow(Path table) {
    try {
      Files.writeString(table, Files.readString(table).replaceFirst("customer-2,.*\n", ""));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void measureReload(Daemon daemon, String name, Path configuration) {
    measureBesideProbe(name, () -> Build.ask(configuration, new Request.Reload()));
    add("most resident up to the " + name + ", MB", Machine.peakResidentMegabytes(daemon.pid()));
  }

  private void measureBesideProbe(String name, Runnable work) {
    Bystander probe = Bystander.beside(bench.network(), 1, work);
    add(name + ", s", probe.seconds());
    add("frames lost in the " + name, (double) probe.lostFrames());
    add("longest delay in the " + name + ", ms", probe.longestDelayMillis());
  }

  private void add(String measure, double sample) {
    table.add(
        String.format(Locale.ROOT, "%,d: %s%s", policy.sessions(), measure, build.label()),
        DeviceUnderTest.WEIR,
        sample);
  }
}
