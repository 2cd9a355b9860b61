package weir.control;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.RunningDaemon.ExitCause;
import weir.linux.Signals;

/**
 * A daemon from start to exit. Starting and stopping run on other threads, so that however slow
 * either is, SIGTERM ends the process in time. The kernel frees whatever is then still held.
 */
public final class Lifetime {
  private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);
  private static final Duration STOP_LIMIT = Duration.ofSeconds(7);

  private Lifetime() {}

  /**
   * Returns the exit status, with which the caller must end the process. Throws if it cannot start.
   */
  public static int run(Path configuration) throws Exception {
    var ending = new CompletableFuture<ExitCause>();
    var started = new CompletableFuture<RunningDaemon>();
    Signals.onStop(() -> ending.complete(ExitCause.ASKED));
    Signals.onHangUp(() -> reloadOnceStarted(started));
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          OutOfMemory.exitIfCauseOf(failure);
          LOG.error("thread {} failed", thread.getName(), failure);
        });

    spawn(
        "weir-start",
        started,
        () -> {
          var daemon = new RunningDaemon(configuration, ending);
          daemon.start();
          return daemon;
        });
    try {
      CompletableFuture.anyOf(started, ending).get();
      if (ending.get() == ExitCause.FAILED) {
        return 1;
      }
      if (started.isDone()) {
        stop(started.get());
      }
      return 0;
    } catch (ExecutionException e) {
      throw e.getCause() instanceof Exception cause ? cause : e;
    }
  }

  private static void reloadOnceStarted(CompletableFuture<RunningDaemon> started) {
    var unused = started.thenAccept(RunningDaemon::reloadSoon);
  }

  private static void stop(RunningDaemon daemon) throws InterruptedException, ExecutionException {
    var stopped = new CompletableFuture<RunningDaemon>();
    spawn(
        "weir-stop",
        stopped,
        () -> {
          daemon.stop();
          return daemon;
        });
    try {
      stopped.get(STOP_LIMIT.toSeconds(), TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      LOG.warn("still stopping after {} s; exiting now", STOP_LIMIT.toSeconds());
    }
  }

  private static <T> void spawn(String name, CompletableFuture<T> result, Callable<T> work) {
    Runnable body =
        () -> {
          try {
            result.complete(work.call());
          } catch (Exception | Error e) {
            OutOfMemory.exitIfCauseOf(e);
            result.completeExceptionally(e);
          }
        };
    new DefaultThreadFactory(name, true).newThread(body).start();
  }
}
