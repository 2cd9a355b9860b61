package weir.bench;

import java.util.ArrayList;
import java.util.List;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.policy.RateText;

/** Four caps side by side, each offered half as much again. */
final class CapAccuracy {
  private static final long[] CAPS_BPS = {64_000, 2_000_000, 20_000_000, 200_000_000};
  private static final int[] FRAME_BYTES = {200, 600, 1_000, 1_514};

  private CapAccuracy() {}

  static ResultTable measure(BenchNetwork bench) {
    ResultTable table =
        new ResultTable("Distance of the measured rate from the cap, in %", bench.shapers());
    BenchPolicies plans =
        BenchPolicies.capped(Direction.DOWN, CAPS_BPS.length, n -> CAPS_BPS[n - 1]);
    bench.compare(table, plans, contender -> sample(bench, table, contender));
    return table;
  }

  private static void sample(BenchNetwork bench, ResultTable table, DeviceUnderTest contender) {
    Options options = bench.options();
    try (Capture capture = new Capture(bench.network());
        Traffic traffic = new Traffic(bench.network())) {
      List<UdpFlow> flows = new ArrayList<>();
      for (int i = 0; i < CAPS_BPS.length; i++) {
        long offeredBps = CAPS_BPS[i] * 3 / 2;
        flows.add(traffic.udp(Direction.DOWN, Network.customer(i + 1), offeredBps, FRAME_BYTES[i]));
      }
      long fromNanos = Wait.epochNanos() + options.warmUp.toNanos();
      long sampleNanos = options.longTime().toNanos();
      Wait.sleep(options.warmUp.plusNanos(options.repeats * sampleNanos));
      for (int i = 0; i < CAPS_BPS.length; i++) {
        Arrivals arrivals = capture.of(flows.get(i));
        for (int sample = 0; sample < options.repeats; sample++) {
          long startNanos = fromNanos + sample * sampleNanos;
          double rateBps = arrivals.between(startNanos, startNanos + sampleNanos).rateBps();
          table.add(
              RateText.format(CAPS_BPS[i]), contender, 100 * Math.abs(rateBps / CAPS_BPS[i] - 1));
        }
      }
    }
  }
}
