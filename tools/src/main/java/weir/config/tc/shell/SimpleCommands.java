package weir.config.tc.shell;

import static weir.config.tc.shell.CommandStatus.MAYBE;
import static weir.config.tc.shell.CommandStatus.YES;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.shell.ScriptInterpreter.Jump;
import weir.config.tc.shell.Streams.Input;
import weir.policy.Origin;

/** Expands one command, and hands it to an assignment, a function, a builtin or a program. */
final class SimpleCommands {
  /** Where tc needs a value, an empty word would make it take the next keyword for one. */
  private static final Set<String> TAKE_A_VALUE =
      Set.of("dev rate ceil default parent classid flowid handle bandwidth src dst".split(" ", -1));

  private final ScriptInterpreter interpreter;
  private final Shell shell;
  private final Variables variables;
  private final ScriptCommands programs;
  private final ImportNotes notes;
  private final Assignments assignments;
  private final Builtins builtins;
  private final Map<String, ShellSyntax> functions = new HashMap<>();
  private int doubtfulReturns;

  SimpleCommands(
      ScriptInterpreter interpreter, Shell shell, ScriptCommands programs, ImportNotes notes) {
    this.interpreter = interpreter;
    this.shell = shell;
    this.programs = programs;
    this.notes = notes;
    variables = shell.variables;
    assignments = new Assignments(shell);
    builtins = new Builtins(shell);
  }

  void define(String name, ShellSyntax body) {
    functions.put(name, body);
  }

  CommandStatus run(List<String> raw) {
    shell.budget.spendCommand();
    String first = raw.isEmpty() ? "" : raw.get(0);
    int assigned = 0;
    while (assigned < raw.size() && Assignments.isAssignment(raw.get(assigned))) {
      assigned++;
    }
    List<String> settings = raw.subList(0, assigned);
    List<String> rest = raw.subList(assigned, raw.size());
    CommandStatus status = YES;
    if (first.startsWith("((")) {
      status = CommandStatus.ofValue(shell.expansion.arithmetic(first.replace("(())", "0")));
    } else if (first.equals("[[")) {
      status = TestCommand.evaluate(shell, raw.subList(1, Math.max(1, raw.size() - 1)), true);
    } else if (Assignments.DECLARERS.contains(first)) {
      assignments.declare(raw);
    } else if (rest.isEmpty()) {
      variables.lastStatus = YES;
      settings.forEach(assignments::assign);
      status = variables.lastStatus;
    } else if (settings.isEmpty()) {
      status = call(expand(rest));
    } else {
      List<String> words = expand(rest);
      status = withSettings(settings, words);
    }
    noteAssumptions();
    return status;
  }

  /** Says what was assumed of the variables that the last words read. */
  void noteAssumptions() {
    for (String name : variables.readUnset) {
      notes.add(
          interpreter.place,
          "%s is not set, so it was taken as empty. If the script inherits it, add --set %1$s=VALUE"
              .formatted(name));
    }
    for (String name : variables.tookDefault) {
      notes.add(interpreter.place, "$" + name + " is not known, so the script's default was taken");
    }
    variables.readUnset.clear();
    variables.tookDefault.clear();
  }

  private CommandStatus withSettings(List<String> settings, List<String> words) {
    return variables.inScope(
        false,
        () -> {
          settings.forEach(assignments::assignLocally);
          return call(words);
        });
  }

  private List<String> expand(List<String> raw) {
    List<String> words = new ArrayList<>(raw.size());
    for (String word : raw) {
      List<String> fields = shell.expansion.fields(word);
      String before = words.isEmpty() ? "" : words.get(words.size() - 1);
      if (fields.isEmpty() && TAKE_A_VALUE.contains(before) && ScriptCommands.builds(words)) {
        fields = List.of(Unknown.of(word + ", which is empty here,"));
      }
      words.addAll(fields);
    }
    return words;
  }

  private CommandStatus call(List<String> words) {
    if (words.isEmpty()) {
      return YES;
    }
    String name = words.get(0);
    List<String> arguments = words.subList(1, words.size());
    ShellSyntax function = functions.get(name);
    if (function != null) {
      noteAssumptions();
      return callFunction(function, arguments);
    }
    String program = name.substring(name.lastIndexOf('/') + 1);
    CommandStatus status =
        switch (program) {
          case "exit", "return", "break", "continue" -> jump(program, arguments);
          case ".", "source" -> source(arguments.isEmpty() ? "" : arguments.get(0));
          case "eval" -> evaluate(String.join(" ", arguments), arguments);
          case "sh", "bash" -> childShell(words);
          default -> builtins.run(program, arguments);
        };
    return status != null ? status : programs.read(words, interpreter.place);
  }

  private CommandStatus callFunction(ShellSyntax body, List<String> arguments) {
    List<String> outer = variables.arguments;
    variables.arguments = arguments;
    CommandStatus status = variables.inScope(false, () -> enter(body));
    variables.arguments = outer;
    return status;
  }

  private CommandStatus enter(ShellSyntax body) {
    int earlierReturns = doubtfulReturns;
    CommandStatus status = interpreter.follow(body);
    if (interpreter.jump == Jump.RETURN) {
      interpreter.jump = Jump.NONE;
    }
    return doubtfulReturns > earlierReturns ? MAYBE : status;
  }

  /** An exit or a return in doubt is a guard, such as a test for root, and is taken not to fire. */
  private CommandStatus jump(String word, List<String> arguments) {
    Jump kind = Jump.valueOf(word.toUpperCase(Locale.ROOT));
    String argument = arguments.isEmpty() ? "" : arguments.get(0);
    if (variables.doubt == null
        && kind == Jump.EXIT
        && !programs.hasBuilt()
        && !variables.everUnset.isEmpty()) {
      // A hook leaves early unless its caller sets the right variables, as IFACE.
      notes.add(
          interpreter.place,
          "this exit may depend on a variable that is not set, and was passed over");
    } else if (variables.doubt == null) {
      interpreter.jump = kind;
      interpreter.jumpLevels = argument.matches("\\d") ? Integer.parseInt(argument) : 1;
      if (kind == Jump.EXIT && argument.matches("[1-9]\\d*")) {
        notes.add(interpreter.place, "the script fails here, so what follows was not read");
      }
    } else if (kind == Jump.BREAK || kind == Jump.CONTINUE) {
      interpreter.doubtfulJump = variables.doubt;
    } else if (kind == Jump.RETURN) {
      doubtfulReturns++;
      notes.add(interpreter.place, "cannot tell whether the function returns here; taken as not");
    }
    if (argument.isEmpty() || Unknown.isIn(argument)) {
      return argument.isEmpty() ? variables.lastStatus : MAYBE;
    }
    return CommandStatus.of(argument.equals("0"));
  }

  private CommandStatus source(String name) {
    if (!shell.streams.has(name)) {
      variables.mayHaveOthers |= !name.endsWith("functions");
      notes.leftOut(
          interpreter.place,
          "the sourced file %s was not read. Put it beside the script"
              .formatted(quote(Unknown.shown(name))));
      return YES;
    }
    Input file = shell.streams.open(name);
    Origin start = file.nextOrigin(interpreter.place);
    return enter(parse(file.rest(), start));
  }

  private CommandStatus evaluate(String text, List<String> words) {
    if (!Unknown.isIn(text)) {
      return interpreter.follow(parse(text, interpreter.place));
    }
    String first = words.get(Assignments.DECLARERS.contains(words.get(0)) ? words.size() - 1 : 0);
    if (Assignments.isAssignment(first)) {
      variables.set(first.substring(0, Variables.endOfName(first, 0)), Unknown.of(text));
      return YES;
    }
    variables.mayHaveOthers = true;
    return programs.read(shell.expansion.split(text, Integer.MAX_VALUE), interpreter.place);
  }

  /** A shell that is given its commands with -c, or on its input. */
  private CommandStatus childShell(List<String> words) {
    boolean isGiven = words.size() == 3 && words.get(1).equals("-c");
    if (!isGiven && words.size() > 1) {
      return programs.read(words, interpreter.place);
    }
    String text = isGiven ? words.get(2) : shell.streams.input().rest();
    return interpreter.subshell(parse(text, interpreter.place));
  }

  private ShellSyntax parse(String text, Origin start) {
    if (Unknown.isIn(text)) {
      throw new UnreadableException(
          "only running the script can tell the commands that this line runs."
              + ScriptCommands.USE_DEV);
    }
    shell.budget.spendChars(10 * text.length(), text.length());
    return ShellParser.parse(text, start);
  }
}
