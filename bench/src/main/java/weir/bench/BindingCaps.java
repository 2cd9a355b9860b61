package weir.bench;

import java.time.Duration;
import java.util.List;
import weir.lab.Iperf;
import weir.policy.Direction;
import weir.policy.RateText;

/** Four cubic downloads against a cap that binds: how much of it they get, and at what cost. */
final class BindingCaps {
  private static final List<Long> CAPS_BPS =
      List.of(1_000_000_000L, 2_500_000_000L, 5_000_000_000L, 10_000_000_000L);

  /** Of a full frame with TCP timestamps. */
  static final double PAYLOAD_SHARE = 1_448.0 / 1_514;

  private BindingCaps() {}

  static ResultTable measure(BenchNetwork bench) {
    Options options = bench.options();
    Tcp.startWithCubic(bench.network());
    var table = new ResultTable("Four cubic streams under one cap", bench.shapers());
    for (long capBps : CAPS_BPS) {
      String cap = RateText.format(capBps);
      bench.compare(
          table,
          BenchPolicies.capped(Direction.DOWN, 1, n -> capBps),
          contender -> {
            goodputBps(bench, options.warmUp);
            for (int i = 0; i < options.repeats; i++) {
              long startNanos = System.nanoTime();
              long busyNanos = Machine.busyNanos();
              double goodputBps = goodputBps(bench, options.longTime());
              double cores =
                  (double) (Machine.busyNanos() - busyNanos) / (System.nanoTime() - startNanos);
              table.add(
                  cap + ", % of ideal", contender, 100 * goodputBps / (capBps * PAYLOAD_SHARE));
              table.add(cap + ", cores per Gbit/s", contender, cores * 1e9 / goodputBps);
            }
          });
    }
    return table;
  }

  private static double goodputBps(BenchNetwork bench, Duration time) {
    return Iperf.rateBps(
        bench.network(), Direction.DOWN, time, "--congestion", "cubic", "--parallel", "4");
  }
}
