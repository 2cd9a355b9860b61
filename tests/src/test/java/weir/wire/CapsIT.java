package weir.wire;

import static java.util.stream.Collectors.joining;
import static weir.lab.Network.customer;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Flow;
import weir.policy.Direction;
import weir.policy.RateText;
import weir.policy.Tree;
import weir.shape.Shaper;

/** On a link with room to spare, each session gets its cap and no more. */
@Isolated
class CapsIT {
  private static final long[] CAPS_BPS = {64_000, 512_000, 2_000_000, 20_000_000, 200_000_000};
  private static final int[] FRAME_BYTES = {200, 1_514, 600, 1_000, 1_514};

  /** What the pacer makes up, and as much again for a turn that a stall caught before it sent. */
  private static final double LATE_SECONDS = 2 * Shaper.CATCH_UP_NANOS / 1e9;

  @Test
  void capsAreMetOverTenSecondsAndKeptInEveryTenthOfOne() {
    try (Testbed bed = Testbed.wired().asShipped()) {
      bed.start(
          IntStream.range(0, CAPS_BPS.length)
              .mapToObj(
                  i ->
                      "{ name = s%s, ip = [\"100.64.0.%s\"], max = %s }"
                          .formatted(i, i + 1, RateText.exact(CAPS_BPS[i])))
              .collect(joining("\n", "link.rate = 1gbit\nsessions = [\n", "\n]")));
      ExpectedRates expected = new ExpectedRates(bed.capture());
      for (int i = 0; i < CAPS_BPS.length; i++) {
        long capBps = CAPS_BPS[i];
        String name = RateText.format(capBps);
        Flow flow =
            bed.traffic().udp(Direction.DOWN, customer(i + 1), capBps * 3 / 2, FRAME_BYTES[i]);
        expected.rate(name, flow, (double) capBps, 0.5);
        expected.atMost(
            name + ", most bytes in 100 ms",
            flow,
            arrivals -> (double) arrivals.mostBytesIn(Duration.ofMillis(100)),
            capBps / 8.0 * (0.1 + LATE_SECONDS) + 3 * Tree.USUAL_FRAME_BYTES);
      }
      expected.assertMet("Caps side by side", Duration.ofSeconds(10));
    }
  }

  @Test
  void twoHundredUnlistedHostsEachGetTheirOwnCap() {
    try (Testbed bed = Testbed.wired()) {
      bed.start(
          """
          link.rate = 100mbit
          sessions = [
            { name = halls, ip = ["100.64.0.0/22"], per-host { max { down = 200kbit, up = 100kbit } } }
          ]
          """);
      ExpectedRates expected = new ExpectedRates(bed.capture());
      for (int host = 1; host <= 200; host++) {
        for (Direction direction : Direction.values()) {
          long capBps = direction == Direction.DOWN ? 200_000 : 100_000;
          Flow flow = bed.traffic().udp(direction, customer(3 * host), capBps * 3 / 2, 800 + host);
          expected.rate("host " + host + " " + direction, flow, (double) capBps, 1.5);
        }
      }
      // Long enough that one frame at an edge of the window is inside the tolerance.
      expected.assertMet("200 hosts", Duration.ofSeconds(7));
    }
  }
}
