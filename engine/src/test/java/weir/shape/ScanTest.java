package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Outline.NO_NODE;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.prefix;
import static weir.policy.Policies.session;
import static weir.shape.RatesTest.assertRates;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.classify.HostTable;
import weir.frame.Frames;
import weir.policy.Direction;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.Share;
import weir.shape.SimulatedLink.TrafficSource;

/** A scan of more addresses than a per-host session has places. Each host is capped at 5 Mbit/s. */
class ScanTest {
  private static final String SERVER = "203.0.113.1";
  private static final int PLACES = 64;

  private final Policy policy =
      policy(
          1_000,
          session("halls", "10.0.0.0/8", Share.DEFAULT)
              .withPerHost(new PerHost(cap(5), false, 128, PLACES, Duration.ofMinutes(5))));
  private final SimulatedLink down = new SimulatedLink(policy);
  private final SimulatedLink up = new SimulatedLink(policy, Direction.UP, 0, 1 << 20);

  ScanTest() {
    down.shaper().pairWith(up.shaper());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 20})
  void hostsThatComeDuringAScanGetTheirCaps(int portsTried) {
    scan(0.5, 5_000, portsTried);
    List<TrafficSource> hosts =
        IntStream.range(0, 4).mapToObj(i -> down.send("10.9.0." + i, 6_000_000, 1514)).toList();

    scan(2, 5_000, portsTried);

    assertRates(hosts, 1.5, 2.5, 5, 5, 5, 5);
    assertThat(table().lacksPlaces(down.nowNanos())).isFalse();
  }

  @Test
  void aHostThatHasAnsweredKeepsItsPlaceAndCountersHoweverQuiet() {
    down.offer(Frames.udp(SERVER, "10.9.0.1").frame());
    up.offer(Frames.udp("10.9.0.1", SERVER).frame());

    scan(3, 3_000, 3);

    int node = table().nodeOfAddress(prefix("10.9.0.1"), down.nowNanos());
    assertThat(node).isNotEqualTo(NO_NODE);
    assertThat(table().hasAnswered(node)).isTrue();
    assertThat(down.shaper().sessions().sentFrames(node)).isEqualTo(1);
  }

  @Test
  void aHostThatHasAnsweredGetsAPlaceWithItsFirstFrameFromAScanThatKeepsThemAllBusy() {
    for (int i = 0; i < 10 * PLACES; i++) {
      down.offer(Frames.udp(SERVER, "10.1.0." + i % PLACES).frame());
      down.runFor(0.0001);
    }
    up.offer(Frames.udp("10.9.0.1", SERVER).frame());

    down.offer(Frames.udp(SERVER, "10.9.0.1").frame());

    assertThat(table().nodeOfAddress(prefix("10.9.0.1"), down.nowNanos())).isNotEqualTo(NO_NODE);
    assertThat(table().overflowedFrames()).isZero();
  }

  @Test
  void aScanIsToldFromAWantOfPlaces() {
    scan(0.1, 1_000, 1);
    assertThat(table().isOverflowing(down.nowNanos())).isTrue();
    assertThat(table().lacksPlaces(down.nowNanos())).isFalse();

    for (int i = 0; i <= PLACES; i++) {
      up.offer(Frames.udp("10.9.0." + i, SERVER).frame());
    }
    HostTable upTable = up.shaper().sessions().hostTables().get(0);
    assertThat(upTable.lacksPlaces(up.nowNanos())).isTrue();

    up.runFor(11);
    assertThat(upTable.lacksPlaces(up.nowNanos())).isFalse();
  }

  /** Sweeps 2,000 unused addresses again and again. */
  private void scan(double seconds, int framesPerSecond, int portsTried) {
    for (int i = 0; i < seconds * framesPerSecond; i++) {
      int address = i / portsTried % 2_000;
      down.offer(Frames.udp(SERVER, "10.1." + address / 250 + "." + address % 250).frame());
      down.runFor(1.0 / framesPerSecond);
    }
  }

  private HostTable table() {
    return down.shaper().sessions().hostTables().get(0);
  }
}
