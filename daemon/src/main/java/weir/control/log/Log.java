package weir.control.log;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.PrintStream;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;
import weir.policy.PlainText;

/**
 * Writes lines from a thread of its own. If nobody reads them they are counted and dropped: a full
 * pipe must not stop a reload or the watchdog.
 */
final class Log {
  static final int MAX_WAITING_LINES = 16_384;
  private static final int MAX_LINE_CHARS = 4_096;
  private static final long LAST_WORDS_MILLIS = 500;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT);

  private final PrintStream out;
  private final boolean isJournal;
  private final RateLimit rateLimit = new RateLimit();
  private final AtomicLong lostLines = new AtomicLong();
  private final ExecutorService writer;

  Log(PrintStream out, boolean isJournal) {
    this.out = out;
    this.isJournal = isJournal;
    BlockingQueue<Runnable> waiting = new ArrayBlockingQueue<>(MAX_WAITING_LINES);
    writer = new ThreadPoolExecutor(1, 1, 0, MILLISECONDS, waiting, Log::newThread);
  }

  void start() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::finish));
  }

  /** Events of one {@code kind} share a rate limit. Those of no kind have none. */
  void add(Level level, @Nullable String kind, String text) {
    long leftOut = kind == null ? 0 : rateLimit.admit(kind, System.nanoTime());
    if (leftOut == RateLimit.REFUSED) {
      return;
    }
    String cut = text.length() > MAX_LINE_CHARS ? text.substring(0, MAX_LINE_CHARS) + "..." : text;
    String line =
        prefix(level)
            + PlainText.of(cut)
            + (leftOut > 0 ? " (" + leftOut + " more like this were left out)" : "");
    try {
      writer.execute(() -> write(line));
    } catch (RejectedExecutionException full) {
      lostLines.incrementAndGet();
    }
  }

  /** Gives the waiting lines a moment to get out. */
  void finish() {
    writer.shutdown();
    try {
      writer.awaitTermination(LAST_WORDS_MILLIS, MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void write(String line) {
    out.println(line);
    long lost = lostLines.getAndSet(0);
    if (lost > 0) {
      out.println(prefix(Level.WARN) + lost + " lines were lost because the log was not read");
    }
  }

  /** The journal adds the time itself, and takes a syslog priority. */
  private String prefix(Level level) {
    if (!isJournal) {
      return TIME.format(OffsetDateTime.now(ZoneId.systemDefault())) + " " + level + " ";
    }
    return switch (level) {
      case ERROR -> "<3>";
      case WARN -> "<4>";
      default -> "<6>";
    };
  }

  private static Thread newThread(Runnable work) {
    var thread = new Thread(work, "weir-log");
    thread.setDaemon(true);
    return thread;
  }
}
