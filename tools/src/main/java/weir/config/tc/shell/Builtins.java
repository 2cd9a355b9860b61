package weir.config.tc.shell;

import static weir.config.tc.shell.CommandStatus.MAYBE;
import static weir.config.tc.shell.CommandStatus.NO;
import static weir.config.tc.shell.CommandStatus.YES;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The commands whose effect follows from their arguments and input, and so can be worked out. */
final class Builtins {
  private final Shell shell;
  private final Variables variables;

  Builtins(Shell shell) {
    this.shell = shell;
    variables = shell.variables;
  }

  /** Null if the command is not one of them. */
  @Nullable CommandStatus run(String name, List<String> arguments) {
    String first = arguments.isEmpty() ? "" : arguments.get(0);
    String last = arguments.isEmpty() ? "" : arguments.get(arguments.size() - 1);
    List<String> allButLast = arguments.subList(0, Math.max(0, arguments.size() - 1));
    return switch (name) {
      case ":", "true" -> YES;
      case "false" -> NO;
      case "test" -> TestCommand.evaluate(shell, arguments, false);
      case "[" -> TestCommand.evaluate(shell, allButLast, false);
      case "let" -> let(arguments);
      case "shift" -> shift(first);
      case "set" -> set(arguments);
      case "unset" -> unset(arguments);
      case "read" -> read(arguments);
      case "mapfile", "readarray" -> readLines(allButLast, last);
      case "getopts" -> nextOption(first, last);
      case "echo" -> print(Printing.echo(arguments));
      case "printf" -> printf(arguments);
      case "seq" -> print(Printing.seq(arguments));
      case "expr" -> calculate(String.join(" ", arguments));
      case "bc" -> calculate(arguments.isEmpty() ? shell.streams.input().rest().strip() : "");
      case "which", "type", "hash" -> print(last + "\n");
      case "command" -> first.equals("-v") ? print(last + "\n") : null;
      case "id" -> print(first.equals("-u") ? "0\n" : null);
      case "whoami" -> print("root\n");
      case "dirname", "basename", "pwd", "readlink", "realpath", "date", "mktemp" -> print(null);
      default -> TextTools.NAMES.contains(name) ? textTool(name, arguments) : null;
    };
  }

  private CommandStatus print(@Nullable String text) {
    shell.streams.print(text == null ? Unknown.of("output") + "\n" : text);
    return text == null ? MAYBE : YES;
  }

  private CommandStatus textTool(String name, List<String> arguments) {
    var tools = new TextTools(shell);
    CommandStatus status = print(tools.output(name, arguments));
    return tools.foundNothing ? NO : status;
  }

  private CommandStatus printf(List<String> arguments) {
    if (arguments.size() < 3 || !arguments.get(0).equals("-v")) {
      return print(Printing.printf(arguments, shell.budget));
    }
    String text = Printing.printf(arguments.subList(2, arguments.size()), shell.budget);
    variables.set(arguments.get(1), text == null ? Unknown.of("printf") : text);
    return YES;
  }

  /** Only whole numbers, on which expr and bc agree with the shell, but for its octal ones. */
  private CommandStatus calculate(String text) {
    String sum = text.replaceFirst("^obase ?= ?16 ?; ?", "");
    if (!sum.matches("[-+*/%()\\d ]{1,200}")) {
      return print(null);
    }
    String value = Arithmetic.evaluate(sum.replaceAll("\\b0+(?=\\d)", ""), variables);
    boolean isHex = sum.length() < text.length() && !Unknown.isIn(value);
    return print((isHex ? "%X".formatted(Long.parseLong(value)) : value) + "\n");
  }

  private CommandStatus let(List<String> expressions) {
    return CommandStatus.ofValue(Arithmetic.evaluate(String.join(",", expressions), variables));
  }

  private CommandStatus shift(String count) {
    List<String> old = variables.arguments;
    if (old == null || variables.doubt != null || !count.matches("\\d{0,4}")) {
      variables.arguments = null;
      variables.shifts++;
      return MAYBE;
    }
    int by = count.isEmpty() ? 1 : Integer.parseInt(count);
    variables.arguments = by > old.size() ? old : List.copyOf(old.subList(by, old.size()));
    shell.budget.spendChars(old.size(), 0);
    return CommandStatus.of(by <= old.size());
  }

  private CommandStatus set(List<String> words) {
    if (!words.isEmpty() && !words.get(0).matches("[-+]\\w+")) {
      List<String> rest = words.subList(words.get(0).equals("--") ? 1 : 0, words.size());
      variables.arguments = variables.doubt == null && !Unknown.isIn(rest) ? rest : null;
    }
    return YES;
  }

  private CommandStatus unset(List<String> names) {
    for (String name : names) {
      if (name.equals("IFS")) {
        variables.set(name, " \t\n");
      } else if (name.indexOf('[') > 0) {
        variables.set(name.substring(0, name.indexOf('[')), Unknown.of(name), "");
      } else {
        variables.clear(name);
      }
    }
    return YES;
  }

  private CommandStatus read(List<String> arguments) {
    List<String> names = new ArrayList<>(arguments);
    String flags = String.join("", names.stream().filter(word -> word.startsWith("-")).toList());
    names.removeIf(word -> word.startsWith("-"));
    String line = shell.streams.input().nextLine();
    boolean isUnderstood = flags.matches("[-ra]*") && !Unknown.isIn(line);
    String text = line.endsWith("\n") ? line.substring(0, line.length() - 1) : line;
    boolean isArray = flags.contains("a") && !names.isEmpty();
    List<String> fields =
        names.isEmpty()
            ? List.of(text)
            : shell.expansion.split(text, isArray ? Integer.MAX_VALUE : names.size());
    if (names.isEmpty()) {
      names.add("REPLY");
    }
    if (!isUnderstood) {
      names.forEach(name -> variables.set(name, Unknown.of("?"), ""));
      return MAYBE;
    } else if (isArray) {
      fill(names.get(0), fields);
    } else {
      for (int i = 0; i < names.size(); i++) {
        variables.set(names.get(i), i < fields.size() ? fields.get(i) : "");
      }
    }
    return CommandStatus.of(line.endsWith("\n"));
  }

  private CommandStatus readLines(List<String> flags, String name) {
    String text = shell.streams.input().rest();
    if (Unknown.isIn(text) || !List.of("-t").containsAll(flags)) {
      variables.set(name, Unknown.of("?"), "");
    } else {
      fill(name, text.lines().toList());
    }
    return YES;
  }

  private void fill(String array, List<String> elements) {
    variables.clear(array);
    elements.forEach(element -> variables.set(array, null, element));
  }

  /** Takes options that stand apart, as in {@code -a eth0 -c}. */
  private CommandStatus nextOption(String letters, String name) {
    List<String> arguments = variables.arguments;
    String index = variables.get("OPTIND");
    int at = index.matches("[1-9]\\d{0,3}") ? Integer.parseInt(index) - 1 : -1;
    if (arguments != null && at >= 0) {
      String option = at < arguments.size() ? arguments.get(at) : "";
      if (!option.startsWith("-")) {
        return NO;
      }
      boolean hasValue = letters.contains(option.substring(1) + ":") && at + 1 < arguments.size();
      if (option.length() == 2 && letters.contains(option.substring(1))) {
        variables.set(name, option.substring(1));
        variables.set("OPTARG", hasValue ? arguments.get(at + 1) : "");
        variables.set("OPTIND", Integer.toString(at + (hasValue ? 3 : 2)));
        return YES;
      }
    }
    List.of(name, "OPTARG", "OPTIND").forEach(set -> variables.set(set, Unknown.of("an option")));
    return MAYBE;
  }
}
