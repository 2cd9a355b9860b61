package weir.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * Ends a daemon that has run out of memory, so that the kernel forwards and systemd starts another.
 * The launcher has Java do the same for the heap; this is for threads and native buffers too.
 */
@API(status = INTERNAL)
public final class OutOfMemory {
  /** As with {@code -XX:+ExitOnOutOfMemoryError}. */
  private static final int EXIT_STATUS = 3;

  private static final byte[] LAST_WORDS =
      "error: out of memory; exiting. WEIR_JAVA_OPTS=-Xmx... gives Java a larger heap\n"
          .getBytes(UTF_8);

  private OutOfMemory() {}

  /** Returns only if the failure has another cause. */
  public static void exitIfCauseOf(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        exit();
      }
    }
  }

  static void exit() {
    try {
      System.err.write(LAST_WORDS, 0, LAST_WORDS.length);
    } finally {
      Runtime.getRuntime().halt(EXIT_STATUS);
    }
  }
}
