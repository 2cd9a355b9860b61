package weir.lab;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Waiting with a limit and without checked exceptions. */
public final class Wait {
  private static final Duration POLL = Duration.ofMillis(20);

  private Wait() {}

  /** The time on the clock that the kernel stamps frames with. */
  public static long epochNanos() {
    return ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());
  }

  public static void sleep(Duration time) {
    try {
      TimeUnit.NANOSECONDS.sleep(time.toNanos());
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** Returns once the condition holds, and throws "timed out waiting for WHAT" past the limit. */
  public static void until(String what, Duration limit, BooleanSupplier condition) {
    long startNanos = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - startNanos > limit.toNanos()) {
        throw new IllegalStateException("timed out waiting for " + what);
      }
      sleep(POLL);
    }
  }

  /** The exit status of a process. One that outlasts the limit is killed. */
  public static int exit(Process process, Duration limit) {
    if (!hasEnded(process, limit)) {
      String command = process.info().commandLine().orElse("a process");
      process.destroyForcibly();
      throw new IllegalStateException("timed out waiting for the end of " + command);
    }
    return process.exitValue();
  }

  /** Whether a process ends within the limit. */
  public static boolean hasEnded(Process process, Duration limit) {
    try {
      return process.waitFor(limit.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  public static <T> T result(Future<T> future) {
    try {
      return future.get();
    } catch (InterruptedException e) {
      throw interrupted(e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException failure) {
        throw failure;
      }
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  private static IllegalStateException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new IllegalStateException("interrupted", cause);
  }
}
