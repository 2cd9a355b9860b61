package weir.control.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.ILoggerFactory;
import org.slf4j.IMarkerFactory;
import org.slf4j.event.Level;
import org.slf4j.helpers.BasicMarkerFactory;
import org.slf4j.helpers.NOPLogger;
import org.slf4j.helpers.NOPMDCAdapter;
import org.slf4j.spi.MDCAdapter;
import org.slf4j.spi.SLF4JServiceProvider;

/** Sends Weir's events, and its libraries' warnings, to standard error. SLF4J finds it by name. */
public final class LogProvider implements SLF4JServiceProvider {
  private final Log log = new Log(new PrintStream(System.err, true, UTF_8), isJournal());

  @Override
  public void initialize() {
    log.start();
  }

  @Override
  public ILoggerFactory getLoggerFactory() {
    // etcd's client warns of each failed call, and the fleet says once what that comes to.
    return name ->
        name.startsWith("io.etcd.") || name.startsWith("io.vertx.")
            ? NOPLogger.NOP_LOGGER
            : new LineLogger(name, name.startsWith("weir.") ? Level.INFO : Level.WARN, log);
  }

  @Override
  public IMarkerFactory getMarkerFactory() {
    return new BasicMarkerFactory();
  }

  @Override
  public MDCAdapter getMDCAdapter() {
    return new NOPMDCAdapter();
  }

  @Override
  public String getRequestedApiVersion() {
    return "2.0";
  }

  /** The variable is inherited, so it counts only if it names our own standard error. */
  private static boolean isJournal() {
    Path error = Path.of("/proc/self/fd/2");
    try {
      String stream =
          Files.getAttribute(error, "unix:dev") + ":" + Files.getAttribute(error, "unix:ino");
      return stream.equals(System.getenv("JOURNAL_STREAM"));
    } catch (IOException closed) {
      return false;
    }
  }
}
