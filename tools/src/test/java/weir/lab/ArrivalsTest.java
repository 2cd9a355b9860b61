package weir.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Arrivals.Arrival;

class ArrivalsTest {
  private static final long MILLI = 1_000_000;

  private final Arrivals arrivals =
      new Arrivals(
          List.of(
              new Arrival(10 * MILLI, 100, 9 * MILLI, 0),
              new Arrival(40 * MILLI, 200, 36 * MILLI, 1),
              new Arrival(41 * MILLI, 700, 39 * MILLI, 3),
              new Arrival(50 * MILLI, 400, 47 * MILLI, 2)));

  @Test
  void aRateLeavesOutTheFrameThatEndsItsTime() {
    assertThat(arrivals.rateBps()).isEqualTo(1_000 * 8 / 0.040);
  }

  @Test
  void theFullestWindowMayStartAtAnyFrame() {
    assertThat(arrivals.mostBytesIn(Duration.ofMillis(10))).isEqualTo(1_100);
    assertThat(arrivals.mostBytesIn(Duration.ofMillis(11))).isEqualTo(1_300);
  }

  @Test
  void delaysGapsAndOrderAreRead() {
    assertThat(arrivals.delay(0.5)).hasMillis(2);
    assertThat(arrivals.delay(0.99)).hasMillis(4);
    assertThat(arrivals.longestGap()).hasMillis(30);
    assertThat(arrivals.isInOrder()).isFalse();
    assertThat(arrivals.between(0, 50 * MILLI).isInOrder()).isTrue();
  }
}
