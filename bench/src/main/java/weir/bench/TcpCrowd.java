package weir.bench;

import java.time.Duration;
import java.util.Arrays;
import weir.lab.Capture;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.policy.Rates;

/** A thousand customers who each download all that they can, on a link that they fill. */
final class TcpCrowd {
  private static final int CUSTOMERS = 1_000;
  private static final long LINK_BPS = 1_000_000_000;
  private static final long THIN_BPS = 160_000;
  private static final int THIN_FRAME_BYTES = 200;
  private static final Duration DRAINING = Duration.ofMillis(300);

  private TcpCrowd() {}

  static ResultTable measure(BenchNetwork bench) {
    Tcp.startWithCubic(bench.network());
    var table = new ResultTable("1,000 cubic downloads on a link of 1 Gbit/s", bench.shapers());
    var plans =
        new BenchPolicies(Direction.DOWN, LINK_BPS, CUSTOMERS, n -> Rates.UNLIMITED_BPS, n -> 1);
    bench.compare(
        table,
        plans,
        contender -> {
          try (var downloads = new Downloads(bench.network(), CUSTOMERS)) {
            Wait.sleep(bench.options().warmUp);
            for (int i = 0; i < bench.options().repeats; i++) {
              sample(bench, downloads, table, contender);
            }
            sampleThinFlow(bench, table, contender);
          }
        });
    return table;
  }

  private static void sample(
      BenchNetwork bench, Downloads downloads, ResultTable table, DeviceUnderTest contender) {
    long[] before = downloads.receivedBytes();
    long startNanos = System.nanoTime();
    long busyNanos = Machine.busyNanos();
    Wait.sleep(bench.options().longTime());
    long[] bytes = downloads.receivedBytes();
    double nanos = (double) (System.nanoTime() - startNanos);
    double cores = (Machine.busyNanos() - busyNanos) / nanos;
    Arrays.setAll(bytes, i -> bytes[i] - before[i]);
    Arrays.sort(bytes);
    double totalBytes = (double) Arrays.stream(bytes).sum();
    double goodputBps = totalBytes * 8e9 / nanos;
    double idealBps = LINK_BPS * BindingCaps.PAYLOAD_SHARE;
    table.add("% of ideal", contender, 100 * goodputBps / idealBps);
    table.add("cores per Gbit/s", contender, cores * 1e9 / goodputBps);
    double equalBytes = totalBytes / CUSTOMERS;
    table.add(
        "p1 customer, % of an equal share", contender, 100.0 * bytes[CUSTOMERS / 100] / equalBytes);
    table.add(
        "p99 customer, % of an equal share",
        contender, 100.0 * bytes[CUSTOMERS * 99 / 100] / equalBytes);
  }

  /** Apart from the other samples, since a capture costs CPU for every frame. */
  private static void sampleThinFlow(
      BenchNetwork bench, ResultTable table, DeviceUnderTest contender) {
    try (var capture = new Capture(bench.network());
        var traffic = new Traffic(bench.network())) {
      UdpFlow thin = traffic.udp(Direction.DOWN, Network.customer(1), THIN_BPS, THIN_FRAME_BYTES);
      Wait.sleep(bench.options().longTime());
      thin.stop();
      Wait.sleep(DRAINING);
      table.add(
          "a customer's thin flow, p99 delay, ms",
          contender,
          capture.of(thin).delay(0.99).toNanos() / 1e6);
    }
  }
}
