package weir.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Direction;

/** The measuring tools themselves, with no daemon in the way. */
class NetworkIT {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyFrameThatCrossesIsCaptured(boolean isRouted) {
    try (Network network = isRouted ? Network.routed() : Network.bridged()) {
      Capture capture = network.own(new Capture(network));
      Traffic traffic = network.own(new Traffic(network));
      for (Direction direction : Direction.values()) {
        TcpFlow tcp = traffic.tcp(direction, Network.customer(70_000));
        Wait.until("TCP", PATIENCE, () -> tcp.receivedBytes() > 1_000_000);
        tcp.stop();
        assertThat(capture.of(tcp).bytes()).isGreaterThan(1_000_000);

        UdpFlow udp = traffic.udp(direction, Network.customer(1), 8_000_000, 500);
        Wait.until("UDP", PATIENCE, () -> udp.sentFrames() > 400);
        udp.stop();
        Wait.until("the last frame", PATIENCE, () -> capture.of(udp).count() == udp.sentFrames());
        Arrivals arrivals = capture.of(udp);
        assertThat(arrivals.bytes()).isEqualTo(500 * udp.sentFrames());
        assertThat(arrivals.isInOrder()).isTrue();
        assertThat(arrivals.rateBps()).isCloseTo(8e6, withinPercentage(50));
        assertThat(arrivals.delay(0.5)).isBetween(Duration.ZERO, Duration.ofMillis(100));
      }
    }
  }

  @Test
  void aProcessSeesOnlyItsNamespaceAndEndsWithIt() {
    Process sleeper;
    try (Network network = Network.wired()) {
      assertThat(network.middle().run("ip", "-brief", "link").lines())
          .map(line -> line.split("[ @]", 2)[0])
          .contains("lan0", "wan0")
          .doesNotContain("eth0");
      sleeper = network.lan().start(new ProcessBuilder("sleep", "60"));
    }
    assertThat(sleeper.isAlive()).isFalse();
  }
}
