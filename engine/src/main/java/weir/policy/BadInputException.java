package weir.policy;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The operator's input was refused. Commands print the lines and exit with status 2. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int SHOWN_PROBLEMS = 20;

  /** For input that has no place in a file, such as an argument. */
  public BadInputException(String message) {
    super(PlainText.of(message), null, false, false);
  }

  public BadInputException(Origin origin, String message) {
    this(List.of(new Problem(origin, message)));
  }

  public BadInputException(List<Problem> problems) {
    this(problems, problems.size());
  }

  /** For a reader that keeps its first problems and only counts the rest. */
  public BadInputException(List<Problem> first, long count) {
    super(describe(first, count), null, false, false);
  }

  private BadInputException(Stream<String> lines) {
    super(lines.map(PlainText::of).collect(Collectors.joining("\n")), null, false, false);
  }

  /** For passing on a refusal that another process has worded. */
  public static BadInputException ofLines(List<String> lines) {
    return new BadInputException(lines.stream());
  }

  private static String describe(List<Problem> problems, long count) {
    List<String> lines =
        problems.stream().limit(SHOWN_PROBLEMS).map(p -> PlainText.of(p.toString())).toList();
    long more = count - lines.size();
    return String.join("\n", lines)
        + (more > 0 ? "\n... and " + more + " more, " + count + " errors in all" : "");
  }
}
