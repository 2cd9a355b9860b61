package weir.config.tc.shell;

import static weir.config.tc.shell.CommandStatus.MAYBE;
import static weir.config.tc.shell.CommandStatus.NO;
import static weir.config.tc.shell.CommandStatus.YES;

import java.util.List;
import java.util.Set;

/** The shell's {@code test}, {@code [} and {@code [[}. */
final class TestCommand {
  private static final Set<String> COMPARISONS =
      Set.of(
          "=", "==", "!=", "=~", "<", ">", "-eq", "-ne", "-lt", "-le", "-gt", "-ge", "-nt", "-ot");

  /** A script is followed as if it had been told to start, and so not any of these. */
  private static final Set<String> OTHER_ACTIONS =
      Set.of(
          "stop restart reload status show stats clear clean reset help -h --help".split(" ", -1));

  private final Shell shell;
  private final List<String> words;

  /** In {@code [[ ]]}, words are expanded one by one, and the right side is a pattern. */
  private final boolean isRaw;

  private int at;

  private TestCommand(Shell shell, List<String> words, boolean isRaw) {
    this.shell = shell;
    this.words = words;
    this.isRaw = isRaw;
  }

  static CommandStatus evaluate(Shell shell, List<String> words, boolean isRaw) {
    if (words.size() > 4 * ShellLexer.MOST_NESTING) {
      return MAYBE;
    }
    var test = new TestCommand(shell, words, isRaw);
    CommandStatus result = words.isEmpty() ? NO : test.either();
    boolean isMalformed = test.at != words.size();
    return !isMalformed ? result : isRaw || Unknown.isIn(words) ? MAYBE : NO;
  }

  private CommandStatus either() {
    CommandStatus result = both();
    while (take(isRaw ? "||" : "-o")) {
      result = result.or(both());
    }
    return result;
  }

  private CommandStatus both() {
    CommandStatus result = primary();
    while (take(isRaw ? "&&" : "-a")) {
      result = result.and(primary());
    }
    return result;
  }

  private CommandStatus primary() {
    int left = words.size() - at;
    if (left >= 3 && COMPARISONS.contains(words.get(at + 1))) {
      at += 3;
      return compare(value(at - 3), words.get(at - 2), at - 1);
    } else if (left >= 2 && take("!")) {
      return primary().negated();
    } else if (left >= 3 && take("(")) {
      CommandStatus inner = either();
      return take(")") ? inner : MAYBE;
    } else if (left >= 2 && words.get(at).length() == 2 && words.get(at).startsWith("-")) {
      at += 2;
      return unary(words.get(at - 2).charAt(1), value(at - 1));
    } else if (left < 1 || (isRaw && words.get(at).matches("(?s)!?\\(.+"))) {
      at = words.size() + 1;
      return MAYBE;
    }
    return unary('n', value(at++));
  }

  /** The script ran where its programs and interfaces were there. */
  private CommandStatus unary(char kind, String operand) {
    if (kind == 'x' || (operand.startsWith("/sys/class/net/") && "de".indexOf(kind) >= 0)) {
      return YES;
    } else if (Unknown.isIn(operand)) {
      return MAYBE;
    }
    return switch (kind) {
      case 'n', 'z' -> CommandStatus.of(operand.isEmpty() == (kind == 'z'));
      case 'e', 'f', 'r', 's' -> operand.isEmpty() ? NO : shell.streams.has(operand) ? YES : MAYBE;
      default -> MAYBE;
    };
  }

  private CommandStatus compare(String left, String operator, int rightAt) {
    boolean isEquality = operator.equals("=") || operator.equals("==") || operator.equals("!=");
    String right =
        isRaw && (isEquality || operator.equals("=~"))
            ? pattern(operator, words.get(rightAt))
            : value(rightAt);
    if (isEquality) {
      CommandStatus equal = equal(left, right);
      return operator.equals("!=") ? equal.negated() : equal;
    } else if (operator.equals("=~")) {
      shell.variables.set("BASH_REMATCH", Unknown.of("?"), "");
      return Unknown.isIn(left + right)
          ? MAYBE
          : CommandStatus.of(shell.patterns.extended(right, left).find());
    }
    String first = isRaw ? shell.expansion.arithmetic(left) : left.strip();
    String second = isRaw ? shell.expansion.arithmetic(right) : right.strip();
    if (Unknown.isIn(first + second) || !operator.matches("-(eq|ne|[lg][te])")) {
      return MAYBE;
    }
    try {
      int order = Long.compare(Long.parseLong(first), Long.parseLong(second));
      return CommandStatus.of(
          switch (operator) {
            case "-eq" -> order == 0;
            case "-ne" -> order != 0;
            case "-lt" -> order < 0;
            case "-le" -> order <= 0;
            case "-gt" -> order > 0;
            default -> order >= 0;
          });
    } catch (NumberFormatException notANumber) {
      return NO;
    }
  }

  /** A regular expression keeps its backslashes. */
  private String pattern(String operator, String word) {
    boolean isAsWritten = operator.equals("=~") && !word.matches("(?s).*(\\$[\\w{(]|[\"']).*");
    return isAsWritten ? word : shell.expansion.pattern(word);
  }

  private CommandStatus equal(String left, String right) {
    if (Unknown.isArgument(left) && (right.equals("start") || OTHER_ACTIONS.contains(right))) {
      return CommandStatus.of(right.equals("start"));
    } else if (Unknown.isIn(left + right)) {
      return MAYBE;
    }
    return CommandStatus.of(
        isRaw ? shell.patterns.glob(right, left).matches() : left.equals(right));
  }

  private String value(int index) {
    return isRaw ? shell.expansion.value(words.get(index)) : words.get(index);
  }

  private boolean take(String word) {
    boolean isNext = at < words.size() && words.get(at).equals(word);
    at += isNext ? 1 : 0;
    return isNext;
  }
}
