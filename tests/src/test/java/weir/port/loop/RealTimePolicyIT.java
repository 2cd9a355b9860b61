package weir.port.loop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.linux.RealTime;

@Isolated // It changes the class and cores of a thread that other tests would share.
class RealTimePolicyIT {
  private static final long SECOND = 1_000_000_000;

  private final RealTime thread = new RealTime();
  private final RealTimePolicy policy = new RealTimePolicy();

  private BigInteger all;

  @BeforeEach
  void needRealTime() throws IOException {
    all = cores();
    assumeTrue(thread.enter(), "this machine allows real time");
    thread.leave();
  }

  @AfterEach
  void beOrdinaryAgain() throws Exception {
    thread.leave();
    taskset(all);
  }

  @Test
  void aLoopIsRealTimeOnlyWhileItIsMostlyIdle() {
    policy.claim(0);
    assertThat(thread.isOrdinary()).isFalse();
    policy.review(SECOND, SECOND * 6 / 10);
    assertThat(thread.isOrdinary()).isTrue();
    policy.review(2 * SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }

  @Test
  void aBusyLoopStillGoesBeforeOrdinaryThreadsUnlessItWasGivenANiceValue() throws Exception {
    onThisThread("renice -n 0 -p");
    policy.claim(0);
    policy.review(SECOND, SECOND);
    assertThat(onThisThread("renice -n 3 -p")).contains("old priority -10");

    new RealTimePolicy().claim(0);
    assertThat(onThisThread("renice -n 0 -p")).contains("old priority 3");
  }

  @Test
  void realTimeLeavesOneCoreToTheJvmsOwnThreads() throws IOException {
    policy.claim(0);
    assertThat(cores()).isEqualTo(all.clearBit(all.getLowestSetBit()));
    policy.review(SECOND, SECOND);
    assertThat(cores()).isEqualTo(all);
  }

  @Test
  void aClassThatTheOperatorChoseIsLeftAlone() {
    thread.enter();

    policy.claim(0);
    policy.review(SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-f -p 50", "-R -f -p 50", "-f -p 1", "-r -p 1", "-o -p 0", "-b -p 0"})
  void aClassChosenForARunningLoopIsLeftAlone(String choice) throws Exception {
    policy.claim(0);
    onThisThread("chrt " + choice);
    String chosen = onThisThread("chrt -p");

    policy.review(SECOND, SECOND);
    assertThat(onThisThread("chrt -p")).isEqualTo(chosen);
    policy.review(2 * SECOND, SECOND);
    assertThat(onThisThread("chrt -p")).isEqualTo(chosen);
  }

  @Test
  void coresChosenForARunningLoopAreLeftAlone() throws Exception {
    BigInteger last = BigInteger.ONE.shiftLeft(all.bitLength() - 1);
    policy.claim(0);
    policy.review(SECOND, SECOND);
    taskset(last);

    policy.review(2 * SECOND, SECOND);
    assertThat(thread.isOrdinary()).isFalse();
    policy.review(3 * SECOND, 2 * SECOND);
    assertThat(thread.isOrdinary()).isTrue();
    assertThat(cores()).isEqualTo(last);
  }

  @Test
  void aLoopThatIsGivenTheJvmsCoreStaysThereAndLeavesRealTime() throws Exception {
    policy.claim(0);
    taskset(firstCore());

    policy.review(SECOND, 0);

    assertThat(thread.isOrdinary()).isTrue();
    assertThat(cores()).isEqualTo(firstCore());
    assertThat(policy.isRefused()).isFalse();
  }

  @Test
  void realTimeIsRefusedOnOneCore() throws Exception {
    taskset(firstCore());

    policy.claim(0);

    assertThat(policy.isRefused()).isTrue();
  }

  private BigInteger firstCore() {
    return BigInteger.ONE.shiftLeft(all.getLowestSetBit());
  }

  private static void taskset(BigInteger cores) throws Exception {
    onThisThread("taskset -p " + cores.toString(16));
  }

  private static String onThisThread(String command) throws Exception {
    Path id = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName();
    Process process = new ProcessBuilder((command + " " + id).split(" ", -1)).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(command).isZero();
    return output;
  }

  private static BigInteger cores() throws IOException {
    return Files.readAllLines(Path.of("/proc/thread-self/status")).stream()
        .filter(line -> line.startsWith("Cpus_allowed:"))
        .map(line -> new BigInteger(line.substring(line.indexOf(':')).replaceAll("\\W", ""), 16))
        .findFirst()
        .orElseThrow();
  }
}
