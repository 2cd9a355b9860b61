package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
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
    precedence.begin(0);
    precedence.claim();
    assertThat(thread.isOrdinary()).isFalse();
    precedence.review(SECOND, SECOND * 6 / 10);
    precedence.claim();
    assertThat(thread.isOrdinary()).isTrue();
    precedence.review(2 * SECOND, SECOND);
    precedence.claim();
    assertThat(thread.isOrdinary()).isFalse();
  }

  @Test
  void aLoopsTasksMayAllocateAndSoNeverRunInRealTime() {
    assumeTrue(thread.set(true) && thread.set(false), "this machine allows real time");
    var wasOrdinaryInTurn = new AtomicBoolean(true);
    var loop = new Loop("loop", nowNanos -> wasOrdinaryInTurn.set(thread.isOrdinary()));

    try {
      loop.execute(() -> loop.drive(new PassThrough(new PortEgress())));
      Rig.await("a turn in real time", () -> !wasOrdinaryInTurn.get());

      assertThat(CompletableFuture.supplyAsync(thread::isOrdinary, loop).join()).isTrue();
    } finally {
      loop.close();
    }
  }

  @Test
  void aClassThatTheOperatorChoseIsLeftAlone() {
    assumeTrue(thread.set(true), "this machine allows real time");
    precedence.begin(0);
    precedence.review(SECOND, SECOND);
    precedence.claim();
    precedence.stepAside();
    assertThat(thread.isOrdinary()).isFalse();
  }
}
