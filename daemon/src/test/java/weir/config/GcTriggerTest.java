package weir.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class GcTriggerTest {
  @Test
  void garbageMayReachHalfOfWhatIsLiveUpToALimit() {
    assertThat(isDue(100, 149, 1)).isFalse();
    assertThat(isDue(100, 151, 1)).isTrue();
    assertThat(isDue(800, 899, 1)).isFalse();
    assertThat(isDue(800, 901, 1)).isTrue();
  }

  @Test
  void aSmallHeapIsNotCollectedForEveryScrape() {
    assertThat(isDue(16, 40, 1)).isFalse();
    assertThat(isDue(16, 50, 1)).isTrue();
  }

  @Test
  void afterAMinuteALittleIsWorthItButAnIdleDaemonSleepsOn() {
    assertThat(isDue(800, 810, 61)).isTrue();
    assertThat(isDue(800, 801, 3_600)).isFalse();
  }

  private static boolean isDue(long liveMb, long usedMb, int seconds) {
    return GcTrigger.isDue(liveMb << 20, usedMb << 20, Duration.ofSeconds(seconds));
  }
}
