package weir.bench;

import java.time.Duration;
import java.util.concurrent.Future;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Iperf;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;

/** One-way delay, from just before a datagram is sent to the receiving kernel's timestamp. */
final class OneWayDelay {
  private static final int PROBE_BYTES = 200;
  private static final long PROBE_BPS = 500L * PROBE_BYTES * 8;
  private static final Duration FIRST_SECOND = Duration.ofSeconds(1);
  private static final Duration DRAINING = Duration.ofMillis(500);

  private OneWayDelay() {}

  /** What a forwarder adds is its figure less the bridge's. */
  static ResultTable idle(BenchNetwork bench) {
    Options options = bench.options();
    ResultTable table =
        new ResultTable("One-way delay on an idle link, 500 frames/s", options.contenders);
    BenchPolicies plans = BenchPolicies.outOfReach(100);
    bench.with(DeviceUnderTest.BRIDGE, plans, () -> warmUpProbe(bench));
    bench.compare(
        table,
        plans,
        contender -> {
          try (Capture capture = new Capture(bench.network());
              Traffic traffic = new Traffic(bench.network())) {
            UdpFlow probe = probe(traffic, Direction.DOWN);
            addMicros(table, "first second", contender, capture.during(FIRST_SECOND, probe));
            Wait.sleep(options.warmUp);
            for (int i = 0; i < options.repeats; i++) {
              addMicros(table, "later", contender, capture.during(options.time, probe));
            }
          }
        });
    return table;
  }

  static ResultTable thinFlow(BenchNetwork bench) {
    ResultTable table =
        new ResultTable("A thin flow beside four cubic uploads, all in 50 Mbit/s", bench.shapers());
    bench.compare(
        table,
        BenchPolicies.capped(Direction.UP, 1, n -> 50_000_000),
        contender -> sampleThinFlow(bench, table, contender));
    return table;
  }

  private static void sampleThinFlow(
      BenchNetwork bench, ResultTable table, DeviceUnderTest contender) {
    Options options = bench.options();
    Network network = bench.network();
    Duration time = options.longTime().multipliedBy(options.repeats);
    Duration uploadTime = time.plus(options.warmUp).plus(DRAINING);
    try (Capture capture = new Capture(network);
        Traffic traffic = new Traffic(network)) {
      Future<Double> uploadsBps =
          network
              .lan()
              .submit(
                  () ->
                      Iperf.rateBps(
                          network, Direction.UP, uploadTime, "--congestion", "cubic", "-P", "4"));
      Wait.sleep(options.warmUp);
      UdpFlow probe = probe(traffic, Direction.UP);
      for (int i = 0; i < options.repeats; i++) {
        Arrivals arrivals = capture.during(options.longTime(), probe);
        table.add("median delay, ms", contender, arrivals.delay(0.5).toNanos() / 1e6);
        table.add("p99 delay, ms", contender, arrivals.delay(0.99).toNanos() / 1e6);
      }
      probe.stop();
      table.add("TCP, Mbit/s", contender, Wait.result(uploadsBps) / 1e6);
      Wait.sleep(DRAINING);
      table.add(
          "thin frames lost", contender, (double) (probe.sentFrames() - capture.of(probe).count()));
    }
  }

  /** Has this JVM compile its sender, which would otherwise slow the first contender. */
  private static void warmUpProbe(BenchNetwork bench) {
    try (Traffic traffic = new Traffic(bench.network())) {
      traffic.udp(Direction.DOWN, Network.customer(1), 100 * PROBE_BPS, PROBE_BYTES);
      Wait.sleep(FIRST_SECOND);
    }
  }

  private static UdpFlow probe(Traffic traffic, Direction direction) {
    return traffic.udp(direction, Network.customer(1), PROBE_BPS, PROBE_BYTES);
  }

  private static void addMicros(
      ResultTable table, String when, DeviceUnderTest contender, Arrivals arrivals) {
    table.add(when + ", median, us", contender, arrivals.delay(0.5).toNanos() / 1e3);
    table.add(when + ", p99, us", contender, arrivals.delay(0.99).toNanos() / 1e3);
  }
}
