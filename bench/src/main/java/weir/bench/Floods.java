package weir.bench;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import weir.bench.FrameSource.FrameSizes;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.policy.RateText;
import weir.policy.Rates;

/**
 * What a flood of small frames at the other customers does to one that keeps within its minimum.
 */
final class Floods {
  private static final int FLOODED = 10_000;
  private static final int BYSTANDER = FLOODED + 1;

  /** One that the flood fills, and one so fast that the forwarder's own speed is the limit. */
  private static final List<Long> LINKS_BPS = List.of(50_000_000L, 1_000_000_000L);

  private static final long BYSTANDER_MIN_BPS = 2_000_000;

  private static final long BYSTANDER_BPS = 1_600_000;
  private static final int BYSTANDER_FRAME_BYTES = 200;
  private static final Duration DRAINING = Duration.ofMillis(300);

  private final BenchNetwork bench;
  private final ResultTable table;

  private Floods(BenchNetwork bench) {
    this.bench = bench;
    table = new ResultTable("A customer within its minimum, on a flooded link", bench.shapers());
  }

  static ResultTable measure(BenchNetwork bench) {
    var run = new Floods(bench);
    LINKS_BPS.forEach(run::onLink);
    return run.table;
  }

  private void onLink(long linkBps) {
    String link = RateText.format(linkBps);
    var plans =
        new BenchPolicies(
            Direction.DOWN,
            linkBps,
            BYSTANDER,
            n -> Rates.UNLIMITED_BPS,
            n -> 1,
            n -> n == BYSTANDER ? BYSTANDER_MIN_BPS : 0);
    int[] many = Packets.shuffledCustomers(FLOODED);
    int[] unowned = Arrays.stream(many).map(address -> address + 2 * FLOODED).toArray();
    bench.compare(
        table,
        plans,
        contender -> {
          flood(link + ", 1 sender at 10,000", contender, 1, many);
          flood(link + ", 2 senders at 10,000", contender, 2, many);
          flood(link + ", 2 senders at 1", contender, 2, Packets.shuffledCustomers(1));
          flood(link + ", 2 senders at nobody's", contender, 2, unowned);
        });
  }

  private void flood(String name, DeviceUnderTest contender, int senders, int[] targets) {
    Network network = bench.network();
    network.wan().run("ping", "-c", "1", Network.customer(BYSTANDER).getHostAddress());
    List<FrameSource> sources =
        Stream.generate(
                () -> new FrameSource(network, targets, FrameSizes.SMALL, FrameSource.FLAT_OUT))
            .limit(senders)
            .toList();
    try {
      Wait.sleep(bench.options().warmUp);
      for (int i = 0; i < bench.options().repeats; i++) {
        sample(name, contender);
      }
    } finally {
      sources.forEach(FrameSource::close);
    }
  }

  private void sample(String name, DeviceUnderTest contender) {
    Network network = bench.network();
    try (var capture = new Capture(network);
        var traffic = new Traffic(network)) {
      long startNanos = System.nanoTime();
      long offeredBefore = network.middle().counters(Network.WAN_PORT).receivedFrames();
      UdpFlow flow =
          traffic.udp(
              Direction.DOWN, Network.customer(BYSTANDER), BYSTANDER_BPS, BYSTANDER_FRAME_BYTES);
      Wait.sleep(bench.options().longTime());
      flow.stop();
      long offered = network.middle().counters(Network.WAN_PORT).receivedFrames() - offeredBefore;
      table.add(
          name + ", kframes/s offered",
          contender,
          offered * 1e6 / (System.nanoTime() - startNanos));
      Wait.sleep(DRAINING);
      Arrivals arrivals = capture.of(flow);
      table.add(name + ", % lost", contender, 100 - 100.0 * arrivals.count() / flow.sentFrames());
      table.add(name + ", p99 delay, ms", contender, arrivals.delay(0.99).toNanos() / 1e6);
    }
  }
}
