package weir.bench;

import java.time.Duration;
import java.util.List;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.TcpFlow;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;

/** One cubic download from a far server, with a thin flow beside it, in a cap of 100 Mbit/s. */
final class RoundTrips {
  private static final long CAP_BPS = 100_000_000;
  private static final int PROBE_BYTES = 200;
  private static final long PROBE_BPS = 50L * PROBE_BYTES * 8;

  /** A cap counts frames, and a full one has this much of TCP's payload. */
  private static final double PAYLOAD_PART = 1448.0 / 1514;

  /** The usual 4 MB would be the limit at 600 ms. */
  private static final String SOCKET_BUFFERS = "4096 131072 67108864";

  /** A round trip, and the seconds of a download that count. They begin once slow start is over. */
  private record Trip(int millis, int fromSeconds, int toSeconds) {}

  private static final Trip SATELLITE = new Trip(600, 15, 45);
  private static final List<Trip> TRIPS =
      List.of(new Trip(20, 2, 12), new Trip(80, 2, 12), SATELLITE);

  private RoundTrips() {}

  static ResultTable measure(BenchNetwork bench) {
    Network network = bench.network();
    Tcp.startWithCubic(network);
    for (Namespace host : List.of(network.lan(), network.wan())) {

      host.sysctl("net.ipv4.tcp_no_metrics_save", "1");
      host.sysctl("net.ipv4.tcp_rmem", SOCKET_BUFFERS);
      host.sysctl("net.ipv4.tcp_wmem", SOCKET_BUFFERS);
    }
    var table = new ResultTable("One cubic download from afar, in 100 Mbit/s", bench.shapers());
    bench.compare(
        table,
        BenchPolicies.capped(Direction.DOWN, 1, n -> CAP_BPS),
        contender -> TRIPS.forEach(trip -> sample(bench, trip, "", table, contender)));
    if (table.contenders().contains(DeviceUnderTest.WEIR)) {
      table.attempt("weir with queue.rtt", () -> sampleWithRttSet(bench, table));
    }
    return table;
  }

  private static void sampleWithRttSet(BenchNetwork bench, ResultTable table) {
    Scratch scratch = bench.network().own(new Scratch());
    String policy =
        """
        link { lan = lan0, wan = wan0, rate = 100gbit }
        default { max = %dbit, queue.rtt = %dms }
        """
            .formatted(CAP_BPS, SATELLITE.millis());
    Daemon daemon = bench.launch(scratch.write("weir.conf", policy + Daemon.privateFiles(scratch)));
    try {
      daemon.awaitReady();
      sample(bench, SATELLITE, ", queue.rtt set", table, DeviceUnderTest.WEIR);
    } finally {
      daemon.stop();
    }
  }

  @SuppressWarnings("try") // The delay line works by being open.
  private static void sample(
      BenchNetwork bench, Trip trip, String setting, ResultTable table, DeviceUnderTest contender) {
    Network network = bench.network();
    String row = trip.millis() + " ms" + setting + ": ";
    try (DelayLine line = new DelayLine(network, Duration.ofMillis(trip.millis()))) {
      for (int i = 0; i < bench.options().repeats; i++) {
        try (Capture capture = new Capture(network);
            Traffic traffic = new Traffic(network)) {
          UdpFlow probe = traffic.udp(Direction.DOWN, Network.customer(1), PROBE_BPS, PROBE_BYTES);
          TcpFlow download = traffic.tcp(Direction.DOWN, Network.customer(1));
          Wait.sleep(Duration.ofSeconds(trip.fromSeconds()));
          long startNanos = System.nanoTime();
          long startBytes = download.receivedBytes();
          Arrivals thin =
              capture.during(Duration.ofSeconds(trip.toSeconds() - trip.fromSeconds()), probe);
          double rateBps =
              (download.receivedBytes() - startBytes) * 8e9 / (System.nanoTime() - startNanos);
          table.add(row + "% of the cap", contender, 100 * rateBps / PAYLOAD_PART / CAP_BPS);
          table.add(row + "thin flow, median ms", contender, thin.delay(0.5).toNanos() / 1e6);
          table.add(row + "thin flow, p99 ms", contender, thin.delay(0.99).toNanos() / 1e6);
        }
        Wait.sleep(Duration.ofMillis(2L * trip.millis()));
      }
    }
  }
}
