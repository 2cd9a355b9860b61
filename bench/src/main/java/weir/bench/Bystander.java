package weir.bench;

import java.time.Duration;
import weir.lab.Arrivals;
import weir.lab.Capture;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.Direction;

/** How long some work took, and what a bystander's 1,000 frames a second met meanwhile. */
record Bystander(double seconds, long lostFrames, double longestDelayMillis) {
  private static final Duration MARGIN = Duration.ofMillis(200);

  static Bystander beside(Network network, int customer, Runnable work) {
    try (Capture capture = new Capture(network);
        Traffic traffic = new Traffic(network)) {
      UdpFlow flow = traffic.udp(Direction.DOWN, Network.customer(customer), 4_000_000, 500);
      Wait.sleep(MARGIN);
      long startNanos = System.nanoTime();
      work.run();
      double seconds = (System.nanoTime() - startNanos) / 1e9;
      Wait.sleep(MARGIN);
      flow.stop();
      Wait.sleep(MARGIN);
      Arrivals arrivals = capture.of(flow);
      return new Bystander(
          seconds, flow.sentFrames() - arrivals.count(), arrivals.delay(1).toNanos() / 1e6);
    }
  }
}
