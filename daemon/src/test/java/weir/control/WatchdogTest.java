package weir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class WatchdogTest {
  private final AtomicLong down = new AtomicLong();
  private final AtomicLong up = new AtomicLong();
  private final Watchdog watchdog =
      new Watchdog(
          List.of(
              new Watchdog.Watched("down", down::incrementAndGet),
              new Watchdog.Watched("up", up::get)));

  @Test
  void aStallIsForgivenButAHangIsNot() {
    for (int stall = 0; stall < 3; stall++) {
      up.incrementAndGet();
      assertThat(watchdog.look()).isEmpty();
      assertThat(watchdog.isHealthy()).isTrue();
      for (int look = 1; look < Watchdog.LOOKS_UNTIL_HUNG; look++) {
        assertThat(watchdog.look()).isEmpty();
      }
      assertThat(watchdog.isHealthy()).isFalse();
    }

    assertThat(watchdog.look()).contains("up");
  }
}
