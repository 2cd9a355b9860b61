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

/** A thread for work that nobody waits for. A task that fails is logged, and runs again. */
final class BackgroundTasks {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundTasks.class);

  private final ScheduledExecutorService thread;

  BackgroundTasks(String name) {
    thread = Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory(name, true));
  }

  void repeat(Duration pause, String what, Runnable task) {
    Future<?> unused =
        thread.scheduleWithFixedDelay(
            () -> attempt(what, task), 0, pause.toMillis(), TimeUnit.MILLISECONDS);
  }

  void once(Duration delay, String what, Runnable task) {
    Future<?> unused =
        thread.schedule(() -> attempt(what, task), delay.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Returns a way to ask for the task. Those who ask before it has begun share one run. */
  Runnable onDemand(String what, Runnable task) {
    var isWaiting = new AtomicBoolean();
    Runnable begin =
        () -> {
          isWaiting.set(false);
          attempt(what, task);
        };
    return () -> {
      if (!isWaiting.getAndSet(true)) {
        thread.execute(begin);
      }
    };
  }

  private static void attempt(String what, Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      OutOfMemory.exitIfCauseOf(e);
      LOG.error("cannot {}", what, e);
    }
  }
}
