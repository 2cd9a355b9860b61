package weir.port.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import weir.linux.RealTime;

class RealTimePolicyIT {
  private static final long SECOND = 1_000_000_000;

  private final RealTime thread = new RealTime();
  private final RealTimePolicy precedence = new RealTimePolicy();

  @BeforeEach
  void needRealTime() {
    assumeTrue(thread.enter(), "this machine allows real time");
    thread.leave();
  }

  @AfterEach
  void beOrdinaryAgain() {
    thread.leave();
  }

  @Test
  void aLoopIsRealTimeOnlyWhileItIsMostlyIdle() {
    precedence.claim(0);
    assertThat(thread.isOrdinary()).isFalse();
    precedence.review(SECOND, SECOND * 6 / 10);
    assertThat(thread.isOrdinary()).isTrue();
    precedence.review(2 * SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }

  @Test
  void realTimeLeavesOneCoreToTheJvmsOwnThreads() throws IOException {
    BigInteger all = cores();

    precedence.claim(0);
    assertThat(cores()).isEqualTo(all.clearBit(all.getLowestSetBit()));
    precedence.review(SECOND, SECOND);
    assertThat(cores()).isEqualTo(all);
  }

  @Test
  void aClassThatTheOperatorChoseIsLeftAlone() {
    thread.enter();

    precedence.claim(0);
    precedence.review(SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }

  private static BigInteger cores() throws IOException {
    return Files.readAllLines(Path.of("/proc/thread-self/status")).stream()
        .filter(line -> line.startsWith("Cpus_allowed:"))
        .map(line -> new BigInteger(line.substring(line.indexOf(':')).replaceAll("\\W", ""), 16))
        .findFirst()
        .orElseThrow();
  }
}
