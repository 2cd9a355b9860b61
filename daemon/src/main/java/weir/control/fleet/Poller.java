package weir.control.fleet;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that runs one task at intervals, and sooner when it is woken. */
final class Poller {
  private static final Logger LOG = LoggerFactory.getLogger(Poller.class);

  private final Semaphore wakeups = new Semaphore(0);
  private final Thread thread;
  private volatile boolean isStopped;

  Poller(String name, Duration interval, Runnable task) {
    thread = new DefaultThreadFactory(name, true).newThread(() -> repeat(interval, task));
  }

  void start() {
    thread.start();
  }

  void wake() {
    wakeups.release();
  }

  /** Does not wait for a run that has begun. */
  void stop() {
    isStopped = true;
    wake();
  }

  private void repeat(Duration interval, Runnable task) {
    try {
      while (!isStopped) {
        try {
          task.run();
        } catch (RuntimeException e) {
          LOG.error("{} failed, and will try again", thread.getName(), e);
        }
        if (wakeups.tryAcquire(interval.toMillis(), TimeUnit.MILLISECONDS)) {
          wakeups.drainPermits();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
