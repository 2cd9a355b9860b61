package weir.config.tc.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The plain uses of the programs that scripts pick their customers apart with. Any other use gives
 * null, and so output that is not known.
 */
final class TextTools {
  static final Set<String> NAMES =
      Set.of("cat", "cut", "awk", "grep", "egrep", "sed", "tr", "head", "tail", "wc");

  private static final Pattern PRINT =
      Pattern.compile(
          "\\s*\\{\\s*print\\s+(\\$(?:\\d{1,2}|NF)(?:\\s*,\\s*\\$\\d{1,2})*)\\s*;?\\s*}\\s*");

  private final Shell shell;
  private final List<String> operands = new ArrayList<>();
  private final StringBuilder flags = new StringBuilder();
  private String separator = "";
  private String selection = "";

  /** Whether the output is empty, which is how grep fails. */
  boolean foundNothing;

  TextTools(Shell shell) {
    this.shell = shell;
  }

  @Nullable String output(String program, List<String> arguments) {
    readOptions(program, arguments);
    int scripts =
        program.matches("awk|e?grep|sed") ? 1 : program.equals("tr") ? operands.size() : 0;
    if (operands.size() < scripts
        || Unknown.isIn(arguments.subList(0, Math.max(0, arguments.size() - 1)))) {
      return null;
    }
    var text = new StringBuilder(operands.size() == scripts ? shell.streams.input().rest() : "");
    operands.stream().skip(scripts).forEach(file -> text.append(shell.streams.open(file).rest()));
    if (program.equals("cat") && flags.isEmpty()) {
      return text.toString();
    } else if (Unknown.isIn(text.toString()) || Unknown.isIn(operands.subList(0, scripts))) {
      return null;
    }
    List<String> lines = text.toString().lines().toList();
    return switch (program + (flags.isEmpty() ? "" : " -" + flags)) {
      case "cut" -> selection.matches("[1-9]\\d?(-\\d{0,2})?") ? each(lines, this::cut) : null;
      case "awk" -> awk(lines);
      case "sed", "sed -e" -> sed(lines);
      case "tr", "tr -d" -> translate(text.toString());
      case "wc -l" ->
          operands.isEmpty() ? text.chars().filter(c -> c == '\n').count() + "\n" : null;
      case "head", "tail" -> part(program, lines);
      default -> program.endsWith("grep") ? grep(program, lines) : null;
    };
  }

  private void readOptions(String program, List<String> arguments) {
    String withValue =
        program.equals("cut")
            ? "df"
            : program.equals("awk") ? "F" : program.matches("head|tail") ? "n" : "";
    int at = 0;
    while (at < arguments.size()) {
      String word = arguments.get(at++);
      if (word.length() < 2 || !word.startsWith("-")) {
        operands.add(word);
      } else if (withValue.indexOf(word.charAt(1)) >= 0) {
        String value =
            word.length() > 2 || at == arguments.size() ? word.substring(2) : arguments.get(at++);
        boolean isSeparator = "dF".indexOf(word.charAt(1)) >= 0;
        separator = isSeparator ? value : separator;
        selection = isSeparator ? selection : value;
      } else if (withValue.equals("n") && word.matches("-\\d+")) {
        selection = word.substring(1);
      } else {
        flags.append(word.substring(1));
      }
    }
  }

  private static String each(List<String> lines, UnaryOperator<String> change) {
    return Printing.lines(lines.stream().map(change).toList());
  }

  private String cut(String line) {
    String mark = separator.isEmpty() ? "\t" : separator;
    List<String> fields = List.of(line.split(Pattern.quote(mark), -1));
    List<String> ends = List.of(selection.split("-", -1));
    int first = Math.min(Integer.parseInt(ends.get(0)) - 1, fields.size());
    String last = ends.get(ends.size() - 1);
    int end = last.isEmpty() ? fields.size() : Math.min(Integer.parseInt(last), fields.size());
    return fields.size() == 1
        ? line
        : String.join(mark, fields.subList(first, Math.max(first, end)));
  }

  private @Nullable String awk(List<String> lines) {
    Matcher print = shell.budget.matcher(PRINT, operands.get(0));
    if (!print.matches() || separator.length() > 1) {
      return null;
    }
    List<String> wanted = List.of(print.group(1).replaceAll("[$\\s]", "").split(",", -1));
    return each(
        lines,
        line -> {
          List<String> fields =
              List.of(
                  separator.isBlank()
                      ? line.strip().split("\\s+", -1)
                      : line.split(Pattern.quote(separator), -1));
          List<String> printed = new ArrayList<>();
          for (String name : wanted) {
            int number = name.equals("NF") ? fields.size() : Integer.parseInt(name);
            printed.add(number == 0 ? line : number <= fields.size() ? fields.get(number - 1) : "");
          }
          return String.join(" ", printed);
        });
  }

  private @Nullable String grep(String program, List<String> lines) {
    String options = flags.toString();
    if (!options.matches("[vEqie]*")) {
      return null;
    }
    String pattern = operands.get(0);
    boolean isExtended = program.equals("egrep") || options.contains("E");
    List<String> found = new ArrayList<>();
    for (String line : lines) {
      if (options.contains("i")) {
        return null;
      }
      Matcher matcher =
          isExtended ? shell.patterns.extended(pattern, line) : shell.patterns.basic(pattern, line);
      if (matcher.find() != options.contains("v")) {
        found.add(line);
      }
    }
    foundNothing = found.isEmpty();
    return options.contains("q") ? "" : Printing.lines(found);
  }

  private @Nullable String sed(List<String> lines) {
    String script = operands.get(0);
    if (script.matches("/[^/]+/d")) {
      String pattern = script.substring(1, script.length() - 2);
      return Printing.lines(
          lines.stream().filter(line -> !shell.patterns.basic(pattern, line).find()).toList());
    }
    List<String> parts =
        script.length() < 4
            ? List.of()
            : List.of(script.split(Pattern.quote(script.substring(1, 2)), -1));
    if (parts.size() != 4
        || !parts.get(0).equals("s")
        || !parts.get(3).matches("g?")
        || parts.get(2).matches("(?s).*[\\\\&].*")) {
      return null;
    }
    String with = Matcher.quoteReplacement(parts.get(2));
    return each(
        lines,
        line -> {
          Matcher matcher = shell.patterns.basic(parts.get(1), line);
          return parts.get(3).isEmpty() ? matcher.replaceFirst(with) : matcher.replaceAll(with);
        });
  }

  private @Nullable String translate(String text) {
    List<String> sets = operands.stream().map(Printing::unescaped).toList();
    boolean deletes = !flags.isEmpty();
    if (sets.size() != (deletes ? 1 : 2)
        || sets.stream().anyMatch(set -> set.length() > 100 || !set.matches("[^-\\[\\\\]+|-"))) {
      return null;
    }
    var changed = new StringBuilder();
    String to = deletes ? "" : sets.get(1);
    for (int i = 0; i < text.length(); i++) {
      int index = sets.get(0).indexOf(text.charAt(i));
      if (index < 0 || !deletes) {
        changed.append(index < 0 ? text.charAt(i) : to.charAt(Math.min(index, to.length() - 1)));
      }
    }
    return changed.toString();
  }

  private @Nullable String part(String program, List<String> lines) {
    if (!selection.matches("\\+?\\d{1,9}")) {
      return null;
    }
    int count = Math.min(Integer.parseInt(selection), lines.size() + 1);
    if (program.equals("head")) {
      return Printing.lines(lines.subList(0, Math.min(count, lines.size())));
    }
    int first = Math.max(0, selection.startsWith("+") ? count - 1 : lines.size() - count);
    return Printing.lines(lines.subList(first, lines.size()));
  }
}
