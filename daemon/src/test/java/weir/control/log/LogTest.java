package weir.control.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.slf4j.Logger;
import org.slf4j.event.Level;

class LogTest {
  private final Semaphore reader = new Semaphore(1);
  private final ByteArrayOutputStream written =
      new ByteArrayOutputStream() {
        @Override
        public void flush() {
          reader.acquireUninterruptibly();
          reader.release();
        }
      };
  private final Log log = new Log(new PrintStream(written, true, UTF_8), true);
  private final Logger logger = new LineLogger("weir.test", Level.INFO, log);

  @Test
  void anEventIsOnePlainLine() {
    logger.warn("cannot read {}", "Café\n\u001b[2J", new IOException("one\ntwo"));

    assertThat(lines())
        .singleElement()
        .asString()
        .startsWith("<4>cannot read Café\\n\\u001b[2J: java.io.IOException: one\\ntwo at weir.");
  }

  @Test
  void aFloodOfOneKindDoesNotHideAnother() {
    for (int i = 0; i < 500; i++) {
      logger.info("port {} is down", i);
    }
    logger.error("something else");

    assertThat(lines()).hasSizeBetween(RateLimit.BURST_EVENTS, 100).endsWith("<3>something else");
  }

  @Test
  void whatWasLeftOutIsCountedWithTheNextEventThatPasses() {
    var limit = new RateLimit();
    long nowNanos = Long.MAX_VALUE - 5;
    for (int i = 0; i < RateLimit.BURST_EVENTS; i++) {
      assertThat(limit.admit("kind", nowNanos)).isZero();
    }
    assertThat(limit.admit("kind", nowNanos)).isEqualTo(RateLimit.REFUSED);
    assertThat(limit.admit("kind", nowNanos + 999_999_999)).isEqualTo(RateLimit.REFUSED);
    assertThat(limit.admit("kind", nowNanos + 1_000_000_000)).isEqualTo(2);
  }

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aLogThatNobodyReadsHoldsNobodyUp() {
    reader.acquireUninterruptibly();
    for (int i = 0; i < Log.MAX_WAITING_LINES + 976; i++) {
      log.add(Level.INFO, "kind " + i, "event");
    }
    reader.release();

    assertThat(lines()).contains("<4>975 lines were lost because the log was not read");
  }

  private List<String> lines() {
    log.finish();
    return written.toString(UTF_8).lines().toList();
  }
}
