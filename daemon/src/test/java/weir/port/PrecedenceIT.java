package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import weir.linux.RealTime;

class PrecedenceIT {
  private static final long SECOND = 1_000_000_000;

  private final RealTime thread = new RealTime();
  private final Precedence precedence = new Precedence();

  @AfterEach
  void beOrdinaryAgain() {
    thread.set(false);
  }

  @Test
  void aLoopIsRealTimeOnlyWhileItIsMostlyIdle() {
    assumeTrue(thread.set(true) && thread.set(false), "this machine allows real time");
    precedence.claim(0);
    assertThat(thread.isOrdinary()).isFalse();
    precedence.review(SECOND, SECOND * 6 / 10);
    assertThat(thread.isOrdinary()).isTrue();
    precedence.review(2 * SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }

  @Test
  void aClassThatTheOperatorChoseIsLeftAlone() {
    assumeTrue(thread.set(true), "this machine allows real time");
    precedence.claim(0);
    precedence.review(SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }
}
