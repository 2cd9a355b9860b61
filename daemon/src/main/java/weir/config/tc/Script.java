package weir.config.tc;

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
import weir.policy.BadInputException;
import weir.policy.Origin;

/**
 * Follows a script as if it were started with {@code start}, and runs none of it.
 *
 * <p>A loop, or a branch whose test cannot be told, is followed in doubt: what it assigns becomes
 * unknown, and a tc command in it that builds something stops the import.
 */
final class Script {
  private static final int MOST_CALL_DEPTH = 16;
  private static final int MOST_STEPS = 2_000_000;
  private static final Pattern ASSIGNMENT =
      Pattern.compile("([A-Za-z_]\\w*)(\\[.*?])?(\\+?)=(.*)", Pattern.DOTALL);

  private final Variables variables = new Variables();
  private final Map<String, Shell> functions = new HashMap<>();
  private final ScriptCommands commands;
  private final Notes notes;
  private Path file = Path.of("");
  private Flow flow = Flow.ON;
  private int callDepth;
  private int steps;

  /** The loop or test that makes it uncertain whether, or how often, this place is reached. */
  private @Nullable Origin doubt;

  private enum Flow {
    ON,
    RETURNING,
    EXITED
  }

  Script(Setup setup, Notes notes) {
    this.notes = notes;
    commands = new ScriptCommands(setup, notes);
  }

  void read(Path script, String text) {
    file = script;
    follow(ShellParser.parse(text, new Origin(script.toString(), 1)));
  }

  private Truth follow(Shell construct) {
    if (construct instanceof Shell.Command command) {
      try {
        return command(command);
      } catch (Refusal refusal) {
        notes.error(command.origin(), refusal.reason());
        notes.throwErrors();
      }
    } else if (construct instanceof Shell.Block block) {
      return block(block);
    } else if (construct instanceof Shell.If branch) {
      Truth test = follow(branch.test());
      followIf(test, branch.then(), branch.origin());
      followIf(test.negated(), branch.otherwise(), branch.origin());
    } else if (construct instanceof Shell.Case choice) {
      notes.attempt(choice.origin(), () -> choose(choice));
    } else if (construct instanceof Shell.Loop loop) {
      variables.set(loop.variable(), Variables.UNKNOWN);
      followIf(Truth.MAYBE, loop.test(), loop.origin());
      followIf(Truth.MAYBE, loop.body(), loop.origin());
    } else if (construct instanceof Shell.Function function) {
      functions.put(function.name(), function.body());
    }
    return Truth.MAYBE;
  }

  private Truth block(Shell.Block block) {
    Truth last = Truth.YES;
    Origin place = new Origin(file.toString(), 0);
    for (Shell.Step step : block.steps()) {
      place = step.command() instanceof Shell.Command command ? command.origin() : place;
      Truth runs =
          switch (step.operator()) {
            case "&&" -> last;
            case "||" -> last.negated();
            default -> Truth.YES;
          };
      if (runs != Truth.NO) {
        Truth result = followIf(runs, step.command(), place);
        last = runs == Truth.YES ? result : Truth.MAYBE;
      }
    }
    return last;
  }

  private Truth followIf(Truth runs, Shell construct, Origin origin) {
    if (runs == Truth.NO || flow != Flow.ON) {
      return Truth.MAYBE;
    }
    if (++steps > MOST_STEPS) {
      throw new BadInputException(origin, "the script takes more than " + MOST_STEPS + " steps");
    }
    Origin outer = doubt;
    doubt = outer == null && runs == Truth.MAYBE ? origin : outer;
    Truth result = follow(construct);
    doubt = outer;
    return result;
  }

  private void choose(Shell.Case choice) {
    String subject = variables.value(choice.subject());
    boolean hasStart =
        choice.branches().stream()
            .anyMatch(branch -> fits(branch, "start") == Truth.YES && !isCatchAll(branch));
    String word = !Variables.isKnown(subject) && hasStart ? "start" : subject;
    Truth isOpen = Truth.YES;
    for (Shell.Branch branch : choice.branches()) {
      Truth fits = fits(branch, word);
      followIf(fits == Truth.YES ? isOpen : fits, branch.body(), choice.origin());
      if (fits == Truth.YES) {
        return;
      }
      isOpen = fits == Truth.MAYBE ? fits : isOpen;
    }
  }

  private static boolean isCatchAll(Shell.Branch branch) {
    return branch.patterns().contains("*");
  }

  private Truth fits(Shell.Branch branch, String word) {
    List<String> patterns = branch.patterns().stream().map(variables::value).toList();
    if (isCatchAll(branch) || (Variables.isKnown(word) && patterns.contains(word))) {
      return Truth.YES;
    }
    boolean arePlain = patterns.stream().allMatch(pattern -> pattern.matches("[\\w.:/-]*"));
    return arePlain && Variables.isKnown(word) ? Truth.NO : Truth.MAYBE;
  }

  private Truth command(Shell.Command command) {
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
      return raw.stream().anyMatch(word -> word.contains("$(")) ? Truth.MAYBE : Truth.YES;
    }
    boolean isNegated = words.size() > 1 && words.get(0).equals("!");
    Truth result = call(words.subList(isNegated ? 1 : 0, words.size()), command);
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

  private Truth call(List<String> words, Shell.Command command) {
    String name = words.get(0);
    List<String> arguments = words.subList(1, words.size());
    Shell function = functions.get(name);
    if (function != null) {
      variables.call(arguments, () -> enter(function, command.origin()));
      return Truth.MAYBE;
    }
    switch (name.startsWith("((") ? "let" : name) {
      case "exit", "return" -> {
        // One in doubt is a guard, such as a test for root, and is taken not to fire.
        flow = doubt != null ? flow : name.equals("exit") ? Flow.EXITED : Flow.RETURNING;
      }
      case "shift" -> shift(arguments);
      case "let", "read", "unset", "getopts" -> forgetVariablesIn(command.words());
      case ".", "source" -> source(arguments.isEmpty() ? "" : arguments.get(0), command.origin());
      case "test" -> {
        return Truth.ofTest(arguments);
      }
      case "[", "[[" -> {
        return test(arguments.subList(0, Math.max(0, arguments.size() - 1)));
      }
      default -> {
        return commands.read(words, command, doubt, batch -> enter(batch, command.origin()));
      }
    }
    return Truth.YES;
  }

  private Truth test(List<String> words) {
    boolean findsSettings =
        words.size() == 2 && words.get(0).matches("-[efr]") && find(words.get(1)).isPresent();
    return findsSettings ? Truth.YES : Truth.ofTest(words);
  }

  private void enter(Shell body, Origin caller) {
    if (++callDepth > MOST_CALL_DEPTH) {
      throw new BadInputException(
          caller, "functions or files call each other more than " + MOST_CALL_DEPTH + " deep");
    }
    followIf(Truth.YES, body, caller);
    flow = flow == Flow.RETURNING ? Flow.ON : flow;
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
