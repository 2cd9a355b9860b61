package weir.control;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread for work that nobody waits for. A chore that fails is logged, and runs again. */
final class BackgroundTasks {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundTasks.class);

  private final ScheduledExecutorService thread;

  BackgroundTasks(String name) {
    thread = Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory(name, true));
  }

  void repeat(Duration pause, String what, Runnable chore) {
    Future<?> unused =
        thread.scheduleWithFixedDelay(
            () -> attempt(what, chore), 0, pause.toMillis(), TimeUnit.MILLISECONDS);
  }

  void once(Duration delay, String what, Runnable chore) {
    Future<?> unused =
        thread.schedule(() -> attempt(what, chore), delay.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Returns a way to ask for the chore. Those who ask before it has begun share one run. */
  Runnable onDemand(String what, Runnable chore) {
    var isWaiting = new AtomicBoolean();
    Runnable begin =
        () -> {
          isWaiting.set(false);
          attempt(what, chore);
        };
    return () -> {
      if (!isWaiting.getAndSet(true)) {
        thread.execute(begin);
      }
    };
  }

  private static void attempt(String what, Runnable chore) {
    try {
      chore.run();
    } catch (RuntimeException | OutOfMemoryError e) {
      OutOfMemory.exitIfCauseOf(e);
      LOG.error("cannot {}", what, e);
    }
  }
}
