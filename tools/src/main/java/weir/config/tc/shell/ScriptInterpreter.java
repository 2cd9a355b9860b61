package weir.config.tc.shell;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.TextFile;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.state.TcState;
import weir.policy.BadInputException;
import weir.policy.Origin;

/**
 * Follows a script as if it were started with {@code start}, and runs none of it.
 *
 * <p>A loop, or a branch whose test cannot be told, is followed in doubt: what it assigns becomes
 * unknown, and a tc command in it that builds something stops the import.
 */
public final class ScriptInterpreter {
  private static final int MOST_CALL_DEPTH = 16;
  private static final int MOST_STEPS = 2_000_000;
  private static final Pattern ASSIGNMENT =
      Pattern.compile("([A-Za-z_]\\w*)(\\[.*?])?(\\+?)=(.*)", Pattern.DOTALL);

  private final Variables variables = new Variables();
  private final Map<String, ShellSyntax> functions = new HashMap<>();
  private final ScriptCommands commands;
  private final ImportNotes notes;
  private Path file = Path.of("");
  private ControlFlow flow = ControlFlow.ON;
  private int callDepth;
  private int steps;

  /** The loop or test that makes it uncertain whether, or how often, this place is reached. */
  private @Nullable Origin doubt;

  private enum ControlFlow {
    ON,
    RETURNING,
    EXITED
  }

  public ScriptInterpreter(TcState setup, ImportNotes notes) {
    this.notes = notes;
    commands = new ScriptCommands(setup, notes);
  }

  public void read(Path script, String text) {
    file = script;
    follow(ShellParser.parse(text, new Origin(script.toString(), 1)));
  }

  private CommandStatus follow(ShellSyntax construct) {
    if (construct instanceof ShellSyntax.Command command) {
      try {
        return command(command);
      } catch (TcInputException refusal) {
        notes.error(command.origin(), refusal.reason());
        notes.throwErrors();
      }
    } else if (construct instanceof ShellSyntax.Block block) {
      return block(block);
    } else if (construct instanceof ShellSyntax.If branch) {
      CommandStatus test = follow(branch.test());
      followIf(test, branch.then(), branch.origin());
      followIf(test.negated(), branch.otherwise(), branch.origin());
    } else if (construct instanceof ShellSyntax.Case choice) {
      notes.attempt(choice.origin(), () -> choose(choice));
    } else if (construct instanceof ShellSyntax.LoopStatement loop) {
      variables.set(loop.variable(), Variables.UNKNOWN);
      followIf(CommandStatus.MAYBE, loop.test(), loop.origin());
      followIf(CommandStatus.MAYBE, loop.body(), loop.origin());
    } else if (construct instanceof ShellSyntax.Function function) {
      functions.put(function.name(), function.body());
    }
    return CommandStatus.MAYBE;
  }

  private CommandStatus block(ShellSyntax.Block block) {
    CommandStatus last = CommandStatus.YES;
    Origin place = new Origin(file.toString(), 0);
    for (ShellSyntax.Statement step : block.steps()) {
      place = step.command() instanceof ShellSyntax.Command command ? command.origin() : place;
      CommandStatus runs =
          switch (step.operator()) {
            case "&&" -> last;
            case "||" -> last.negated();
            default -> CommandStatus.YES;
          };
      if (runs != CommandStatus.NO) {
        CommandStatus result = followIf(runs, step.command(), place);
        last = runs == CommandStatus.YES ? result : CommandStatus.MAYBE;
      }
    }
    return last;
  }

  private CommandStatus followIf(CommandStatus runs, ShellSyntax construct, Origin origin) {
    if (runs == CommandStatus.NO || flow != ControlFlow.ON) {
      return CommandStatus.MAYBE;
    }
    if (++steps > MOST_STEPS) {
      throw new BadInputException(origin, "the script takes more than " + MOST_STEPS + " steps");
    }
    Origin outer = doubt;
    doubt = outer == null && runs == CommandStatus.MAYBE ? origin : outer;
    CommandStatus result = follow(construct);
    doubt = outer;
    return result;
  }

  private void choose(ShellSyntax.Case choice) {
    String subject = variables.value(choice.subject());
    boolean hasStart =
        choice.branches().stream()
            .anyMatch(branch -> fits(branch, "start") == CommandStatus.YES && !isCatchAll(branch));
    String word = !Variables.isKnown(subject) && hasStart ? "start" : subject;
    CommandStatus isOpen = CommandStatus.YES;
    for (ShellSyntax.Branch branch : choice.branches()) {
      CommandStatus fits = fits(branch, word);
      followIf(fits == CommandStatus.YES ? isOpen : fits, branch.body(), choice.origin());
      if (fits == CommandStatus.YES) {
        return;
      }
      isOpen = fits == CommandStatus.MAYBE ? fits : isOpen;
    }
  }

  private static boolean isCatchAll(ShellSyntax.Branch branch) {
    return branch.patterns().contains("*");
  }

  private CommandStatus fits(ShellSyntax.Branch branch, String word) {
    List<String> patterns = branch.patterns().stream().map(variables::value).toList();
    if (isCatchAll(branch) || (Variables.isKnown(word) && patterns.contains(word))) {
      return CommandStatus.YES;
    }
    boolean arePlain = patterns.stream().allMatch(pattern -> pattern.matches("[\\w.:/-]*"));
    return arePlain && Variables.isKnown(word) ? CommandStatus.NO : CommandStatus.MAYBE;
  }

  private CommandStatus command(ShellSyntax.Command command) {
    List<String> raw = command.words();
    boolean declares =
        !raw.isEmpty() && raw.get(0).matches("export|local|readonly|declare|typeset");
    if (declares && raw.get(0).matches("local|declare|typeset")) {
      raw.forEach(word -> variables.makeLocal(word.replaceFirst("(?s)=.*", "")));
    }
    int first = 0;
    while (first < raw.size() && (assign(raw.get(first)) || declares)) {
      first++;
    }
    List<String> words = new ArrayList<>();
    raw.subList(first, raw.size()).forEach(word -> words.addAll(variables.fields(word)));
    if (words.isEmpty()) {
      return raw.stream().anyMatch(word -> word.contains("$("))
          ? CommandStatus.MAYBE
          : CommandStatus.YES;
    }
    boolean isNegated = words.size() > 1 && words.get(0).equals("!");
    CommandStatus result = call(words.subList(isNegated ? 1 : 0, words.size()), command);
    return isNegated ? result.negated() : result;
  }

  private boolean assign(String word) {
    Matcher assignment = ASSIGNMENT.matcher(word);
    if (!assignment.matches()) {
      return false;
    }
    String name = assignment.group(1);
    boolean isPlain =
        doubt == null && assignment.group(2) == null && !assignment.group(4).startsWith("(");
    String before = assignment.group(3).isEmpty() ? "" : "${" + name + "}";
    variables.set(
        name, isPlain ? variables.value(before + assignment.group(4)) : Variables.UNKNOWN);
    return true;
  }

  private CommandStatus call(List<String> words, ShellSyntax.Command command) {
    String name = words.get(0);
    List<String> arguments = words.subList(1, words.size());
    ShellSyntax function = functions.get(name);
    if (function != null) {
      variables.call(arguments, () -> enter(function, command.origin()));
      return CommandStatus.MAYBE;
    }
    switch (name.startsWith("((") ? "let" : name) {
      case "exit", "return" -> {
        // One in doubt is a guard, such as a test for root, and is taken not to fire.
        flow =
            doubt != null ? flow : name.equals("exit") ? ControlFlow.EXITED : ControlFlow.RETURNING;
      }
      case "shift" -> shift(arguments);
      case "let", "read", "unset", "getopts" -> forgetVariablesIn(command.words());
      case ".", "source" -> source(arguments.isEmpty() ? "" : arguments.get(0), command.origin());
      case "test" -> {
        return CommandStatus.ofTest(arguments);
      }
      case "[", "[[" -> {
        return test(arguments.subList(0, Math.max(0, arguments.size() - 1)));
      }
      default -> {
        return commands.read(words, command, doubt, batch -> enter(batch, command.origin()));
      }
    }
    return CommandStatus.YES;
  }

  private CommandStatus test(List<String> words) {
    boolean findsSettings =
        words.size() == 2 && words.get(0).matches("-[efr]") && find(words.get(1)).isPresent();
    return findsSettings ? CommandStatus.YES : CommandStatus.ofTest(words);
  }

  private void enter(ShellSyntax body, Origin caller) {
    if (++callDepth > MOST_CALL_DEPTH) {
      throw new BadInputException(
          caller, "functions or files call each other more than " + MOST_CALL_DEPTH + " deep");
    }
    followIf(CommandStatus.YES, body, caller);
    flow = flow == ControlFlow.RETURNING ? ControlFlow.ON : flow;
    callDepth--;
  }

  private void shift(List<String> count) {
    List<String> old = variables.arguments;
    String by = count.isEmpty() ? "1" : count.get(0);
    boolean isPlain = old != null && doubt == null && by.matches("\\d");
    variables.arguments =
        old != null && isPlain
            ? old.subList(Math.min(old.size(), Integer.parseInt(by)), old.size())
            : null;
  }

  private void forgetVariablesIn(List<String> words) {
    Pattern.compile("(?<![$\\w{])[A-Za-z_]\\w*")
        .matcher(String.join(" ", words))
        .results()
        .forEach(name -> variables.set(name.group(), Variables.UNKNOWN));
  }

  private void source(String name, Origin origin) {
    find(name)
        .ifPresentOrElse(
            path ->
                enter(
                    ShellParser.parse(TextFile.read(path), new Origin(path.toString(), 1)), origin),
            () -> notes.add(origin, "the file that this line sources was not read"));
  }

  /** Beside the script first, since it may have been copied from another machine. */
  private Optional<Path> find(String name) {
    try {
      Path beside = file.resolveSibling(name.substring(name.lastIndexOf('/') + 1));
      if (!beside.equals(file) && Files.isRegularFile(beside)) {
        return Optional.of(beside);
      }
      // The helpers of init scripts hold no settings, and much that cannot be followed.
      boolean isLibrary = name.endsWith("functions");
      return Optional.of(file.resolveSibling(name))
          .filter(path -> !isLibrary && Files.isRegularFile(path));
    } catch (InvalidPathException unknown) {
      return Optional.empty();
    }
  }
}
