package weir.port.host;

import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Something about this machine that is in a link's way.
 *
 * @param kind a fixed word for programs, such as {@code qdisc}
 * @param remedy a shell command, or empty if the text says what to do
 */
public record Finding(Severity severity, String kind, String text, String remedy) {
  private static final Pattern SHELL_WORD = Pattern.compile("[\\w.:/@+=-]+");

  /** How bad it is. */
  public enum Severity {
    /** The link will not work. */
    ERROR,
    WARNING
  }

  static Finding error(String kind, String text) {
    return new Finding(Severity.ERROR, kind, text, "");
  }

  static Finding warning(String kind, String text) {
    return new Finding(Severity.WARNING, kind, text, "");
  }

  /** Adds a command to the remedy. Each {@code %s} becomes one word, whatever the name holds. */
  Finding mendedBy(String command, Object... words) {
    String added = command.formatted(Stream.of(words).map(Finding::quoted).toArray());
    return new Finding(severity, kind, text, remedy.isEmpty() ? added : remedy + " && " + added);
  }

  private static String quoted(Object word) {
    String text = word.toString();
    return SHELL_WORD.matcher(text).matches() ? text : "'" + text.replace("'", "'\\''") + "'";
  }

  @Override
  public String toString() {
    return remedy.isEmpty() ? text : text + ". To mend it: " + remedy;
  }
}
