package weir.bench;

import java.time.Duration;
import weir.lab.Iperf;
import weir.lab.Namespace;
import weir.policy.Direction;

/** One iperf3 download with the offloads that the interfaces came with. */
final class Tcp {
  private Tcp() {}

  static ResultTable throughput(BenchNetwork arena) {
    Options options = arena.options();
    startWithCubic(arena.network().lan());
    startWithCubic(arena.network().wan());
    ResultTable table = new ResultTable("TCP with offloads, cap out of reach", options.contenders);
    arena.compare(
        table,
        BenchPolicies.capped(Direction.DOWN, 1, n -> BenchPolicies.FAST_LINK_BPS / 2),
        contender -> {
          rateBps(arena, options.warmUp);
          for (int i = 0; i < options.repeats; i++) {
            table.add("Gbit/s", contender, rateBps(arena, options.time) / 1e9);
          }
        });
    return table;
  }

  /** iperf3 switches only after connecting, and a socket that began with BBR stays paced. */
  static void startWithCubic(Namespace host) {
    for (String route : host.run("ip", "route").lines().toList()) {
      host.run(("ip route change " + route.strip() + " congctl cubic").split(" ", -1));
    }
  }

  private static double rateBps(BenchNetwork arena, Duration time) {
    return Iperf.rateBps(arena.network(), Direction.DOWN, time, "--congestion", "cubic");
  }
}
