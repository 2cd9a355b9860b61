package weir.control.log;

import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.Level;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;

/** Words an event as one line. Of an exception it keeps the cause and the place, not the trace. */
final class LineLogger extends LegacyAbstractLogger {
  private static final long serialVersionUID = 1;

  /** It records each change that the write API made, so none of its lines is left out. */
  private static final String AUDIT_LOGGER = "weir.control.api";

  private final Level least;
  private final transient Log log;

  LineLogger(String name, Level least, Log log) {
    this.name = name;
    this.least = least;
    this.log = log;
  }

  @Override
  protected void handleNormalizedLoggingCall(
      Level level,
      @Nullable Marker marker,
      @Nullable String pattern,
      Object @Nullable [] arguments,
      @Nullable Throwable failure) {
    String text = MessageFormatter.basicArrayFormat(pattern, arguments);
    String kind = level == Level.INFO && name.equals(AUDIT_LOGGER) ? null : name + pattern;
    log.add(level, kind, failure == null ? text : text + ": " + describe(failure));
  }

  private static String describe(Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    StackTraceElement[] trace = cause.getStackTrace();
    return trace.length == 0 ? cause.toString() : cause + " at " + trace[0];
  }

  @Override
  protected String getFullyQualifiedCallerName() {
    return LineLogger.class.getName();
  }

  @Override
  public boolean isTraceEnabled() {
    return false;
  }

  @Override
  public boolean isDebugEnabled() {
    return false;
  }

  @Override
  public boolean isInfoEnabled() {
    return least == Level.INFO;
  }

  @Override
  public boolean isWarnEnabled() {
    return true;
  }

  @Override
  public boolean isErrorEnabled() {
    return true;
  }
}
