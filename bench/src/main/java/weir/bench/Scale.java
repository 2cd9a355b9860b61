package weir.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;

/**
 * What a customer table costs Weir to load, to hold, to reload with every cap changed, and to
 * scrape.
 */
final class Scale {
  /** Above this, one sample takes so long that one has to do. */
  private static final int MOST_CUSTOMERS_REPEATED = 100_000;

  private static final Duration DRAINING = Duration.ofMillis(200);

  private static final Duration RELOAD_LIMIT = Duration.ofMinutes(2);

  private final BenchNetwork arena;
  private final ResultTable table;
  private final BenchPolicies plans;

  private Scale(BenchNetwork arena, ResultTable table, int customers) {
    this.arena = arena;
    this.table = table;
    plans = BenchPolicies.outOfReach(customers);
  }

  static ResultTable measure(BenchNetwork arena) {
    ResultTable table = new ResultTable("Customers from a CSV file", List.of(DeviceUnderTest.WEIR));
    for (int customers : arena.options().customers) {
      int repeats = customers > MOST_CUSTOMERS_REPEATED ? 1 : arena.options().repeats;
      for (int i = 0; i < repeats; i++) {
        boolean isFirst = i == 0;
        table.attempt(
            customers + " customers", () -> new Scale(arena, table, customers).sample(isFirst));
      }
    }
    return table;
  }

  private void sample(boolean measuresIdle) {
    Path configuration = arena.configure(DeviceUnderTest.WEIR, plans);
    long startNanos = System.nanoTime();
    Daemon daemon = arena.launch(configuration);
    try {
      daemon.awaitReady();
      add("ready, s", (System.nanoTime() - startNanos) / 1e9);
      add("resident when ready, MB", Machine.residentMegabytes(daemon.pid()));
      if (measuresIdle) {
        measureIdle(daemon);
      }
      measureReload(daemon);
      add("most resident, reload included, MB", Machine.peakResidentMegabytes(daemon.pid()));
      measureScrapes(daemon);
      add("resident after all that, MB", Machine.residentMegabytes(daemon.pid()));
    } finally {
      daemon.stop();
    }
  }

  private void measureIdle(Daemon daemon) {
    Duration time = arena.options().time.multipliedBy(20); // CPU time comes in steps of 10 ms.
    Wait.sleep(time.dividedBy(4)); // The compilers are still at work just after the start.
    long cpuNanos = Machine.cpuNanos(daemon.pid());
    Wait.sleep(time);
    add("idle, % of a core", 100.0 * (Machine.cpuNanos(daemon.pid()) - cpuNanos) / time.toNanos());
    add("resident when idle, MB", Machine.residentMegabytes(daemon.pid()));
  }

  private void measureScrapes(Daemon daemon) {
    measureBesideProbe("first scrape", () -> daemon.body("/metrics"));
    measureBesideProbe("next scrape", () -> daemon.body("/metrics"));
  }

  private void measureReload(Daemon daemon) {
    arena.configure(
        DeviceUnderTest.WEIR,
        BenchPolicies.capped(
            Direction.DOWN, plans.sessions(), n -> 2 * plans.capBps().applyAsLong(n)));
    measureBesideProbe(
        "reload",
        () -> {
          daemon.signal("HUP");
          Wait.until("the reload", RELOAD_LIMIT, () -> daemon.log().contains("INFO reloaded"));
        });
  }

  private void measureBesideProbe(String name, Runnable work) {
    try (Capture capture = new Capture(arena.network());
        Traffic traffic = new Traffic(arena.network())) {
      UdpFlow probe = traffic.udp(Direction.DOWN, Network.customer(1), 4_000_000, 500);
      Wait.sleep(DRAINING);
      long startNanos = System.nanoTime();
      work.run();
      add(name + ", s", (System.nanoTime() - startNanos) / 1e9);
      Wait.sleep(DRAINING);
      probe.stop();
      Wait.sleep(DRAINING);
      Arrivals arrivals = capture.of(probe);
      add("frames lost in the " + name, (double) (probe.sentFrames() - arrivals.count()));
      add("longest delay in the " + name + ", ms", arrivals.delay(1).toNanos() / 1e6);
    }
  }

  private void add(String measure, double sample) {
    table.add(
        String.format(Locale.ROOT, "%,d: %s", plans.sessions(), measure),
        DeviceUnderTest.WEIR,
        sample);
  }
}
