package weir.bench;

import java.time.Duration;
import java.util.List;
import weir.lab.Iperf;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.policy.Direction;

/** One iperf3 download with the offloads that the interfaces came with. */
final class Tcp {
  private Tcp() {}

  static ResultTable throughput(BenchNetwork bench) {
    Options options = bench.options();
    startWithCubic(bench.network());
    ResultTable table = new ResultTable("TCP with offloads, cap out of reach", options.contenders);
    bench.compare(
        table,
        BenchPolicies.capped(Direction.DOWN, 1, n -> BenchPolicies.FAST_LINK_BPS / 2),
        contender -> {
          rateBps(bench, options.warmUp);
          for (int i = 0; i < options.repeats; i++) {
            table.add("Gbit/s", contender, rateBps(bench, options.time) / 1e9);
          }
        });
    return table;
  }

  /** iperf3 switches only after connecting, and a socket that began with BBR stays paced. */
  static void startWithCubic(Network network) {
    for (Namespace host : List.of(network.lan(), network.wan())) {
      for (String route : host.run("ip", "route").lines().toList()) {
        host.run(("ip route change " + route.strip() + " congctl cubic").split(" ", -1));
      }
    }
  }

  private static double rateBps(BenchNetwork bench, Duration time) {
    return Iperf.rateBps(bench.network(), Direction.DOWN, time, "--congestion", "cubic");
  }
}
