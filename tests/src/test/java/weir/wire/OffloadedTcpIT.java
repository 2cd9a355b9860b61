package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Iperf;
import weir.lab.Network;
import weir.policy.Direction;

/** With full segments, 100 Mbit/s of frames carry 95.6 Mbit/s of TCP payload. */
@Isolated
class OffloadedTcpIT {
  private static final int RUNS = 3;

  @Test
  void fillsItsCapOverPacketSockets() {
    try (Testbed bed = Testbed.wired().asShipped()) {
      assertFillsItsCap("AF_PACKET", bed);
    }
  }

  @Test
  void fillsItsCapOverTap() {
    try (Testbed bed = Testbed.tap().asShipped()) {
      assertFillsItsCap("TAP", bed);
    }
  }

  private static void assertFillsItsCap(String ports, Testbed bed) {
    bed.start(
        """
        link.rate = 1gbit
        sessions = [{ name = capped, ip = ["100.64.0.1"], max = 100mbit }]
        """);
    assertIperfFillsTheCap(ports, bed);
  }

  /** For a daemon that caps customer 1 at 100 Mbit/s. */
  static void assertIperfFillsTheCap(String ports, Testbed bed) {
    for (Direction direction : Direction.values()) {
      assertThat(bed.network().sender(direction).run("ethtool", "-k", Network.HOST_PORT))
          .contains("tcp-segmentation-offload: on", "tx-checksumming: on");
      // A stalled machine can only lower the rate, so only a low one is measured again.
      double rateBps = 0;
      for (int run = 0; run < RUNS && rateBps < 91e6; run++) {
        rateBps = Iperf.rateBps(bed.network(), direction, Duration.ofSeconds(2));
        System.out.printf("iperf3 over %s, %s: %.2f Mbit/s%n", ports, direction, rateBps / 1e6);
      }
      assertThat(rateBps).as("%s %s", ports, direction).isBetween(91e6, 97e6);
    }
  }
}
