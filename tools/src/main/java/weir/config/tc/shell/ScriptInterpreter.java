package weir.config.tc.shell;

import static weir.config.tc.shell.CommandStatus.MAYBE;
import static weir.config.tc.shell.CommandStatus.NO;
import static weir.config.tc.shell.CommandStatus.YES;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.shell.ShellSyntax.Redirection;
import weir.config.tc.shell.Streams.Input;
import weir.config.tc.state.TcState;
import weir.policy.Origin;

/**
 * Follows a script's branches and loops, and runs none of it. {@link SimpleCommands} takes the
 * commands between them.
 *
 * <p>A loop or a branch whose test cannot be told is followed in doubt: what it assigns becomes
 * unknown, and a tc command in it that builds something stops the import.
 */
public final class ScriptInterpreter {
  private static final int MOST_DEPTH = 200;

  private final Shell shell;
  private final Variables variables;
  private final SimpleCommands commands;
  private final ImportNotes notes;
  private final Path script;
  private final Map<String, ShellSyntax> substitutions = new HashMap<>();
  private int depth;

  /** How the commands that follow are being passed over, if they are. */
  enum Jump {
    NONE,
    CONTINUE,
    BREAK,
    RETURN,
    EXIT
  }

  Jump jump = Jump.NONE;

  /** The loops that a break or a continue has still to leave. */
  int jumpLevels;

  /** A break or a continue that may have been taken, which puts the rest of its loop in doubt. */
  @Nullable Origin doubtfulJump;

  /** The statement in hand. */
  Origin place;

  /**
   * Makes an interpreter for one script.
   *
   * @param arguments null if they are not known
   */
  public ScriptInterpreter(
      Path script,
      @Nullable List<String> arguments,
      Map<String, String> environment,
      TcState setup,
      ImportNotes notes) {
    this.script = script;
    this.notes = notes;
    place = new Origin(script.toString(), 0);
    variables = new Variables(environment);
    variables.arguments = arguments;
    shell = new Shell(script, variables, this::output);
    commands = new SimpleCommands(this, shell, new ScriptCommands(shell, setup, notes), notes);
  }

  public void read(String text) {
    try {
      follow(ShellParser.parse(text, new Origin(script.toString(), 1)));
    } catch (UnreadableException refusal) {
      notes.error(place, refusal.reason());
      notes.throwErrors();
    }
  }

  CommandStatus follow(ShellSyntax construct) {
    if (++depth > MOST_DEPTH) {
      throw new UnreadableException("functions, files or blocks lie too deep in each other");
    }
    shell.budget.spendChars(0, 0);
    CommandStatus status = YES;
    if (construct instanceof ShellSyntax.Command command) {
      status = commands.run(command.words());
    } else if (construct instanceof ShellSyntax.Block block) {
      status = block(block);
    } else if (construct instanceof ShellSyntax.Redirected redirected) {
      status = redirect(redirected, 0);
    } else if (construct instanceof ShellSyntax.Pipeline pipeline) {
      status = pipeline(pipeline.stages());
    } else if (construct instanceof ShellSyntax.Negation negation) {
      status = follow(negation.command()).negated();
    } else if (construct instanceof ShellSyntax.Subshell subshell) {
      status = subshell(subshell.body());
    } else if (construct instanceof ShellSyntax.If branch) {
      CommandStatus test = follow(branch.test());
      CommandStatus then = followIf(test, branch.then());
      status = then.and(followIf(test.negated(), branch.otherwise()));
    } else if (construct instanceof ShellSyntax.Case choice) {
      status = choose(choice);
    } else if (construct instanceof ShellSyntax.For loop) {
      loop(loop);
    } else if (construct instanceof ShellSyntax.While loop) {
      loop(loop);
    } else if (construct instanceof ShellSyntax.Function function) {
      commands.define(function.name(), function.body());
    }
    depth--;
    return status;
  }

  private CommandStatus block(ShellSyntax.Block block) {
    Origin outer = place;
    CommandStatus last = YES;
    for (int i = 0; i < block.steps().size() && jump == Jump.NONE; i++) {
      ShellSyntax.Statement step = block.steps().get(i);
      place = step.origin();
      last =
          switch (step.operator()) {
            case "&&" -> last.and(followIf(last, step.command()));
            case "||" -> last.or(followIf(last.negated(), step.command()));
            default -> followIf(YES, step.command());
          };
      variables.lastStatus = last;
    }
    place = outer;
    return last;
  }

  /** Succeeds if it is not followed at all. */
  private CommandStatus followIf(CommandStatus runs, ShellSyntax construct) {
    if (runs == NO || jump != Jump.NONE) {
      return YES;
    }
    Origin outer = variables.doubt;
    variables.doubt = outer != null ? outer : runs == MAYBE ? place : doubtfulJump;
    CommandStatus result = follow(construct);
    variables.doubt = outer;
    return runs == MAYBE && result != YES ? MAYBE : result;
  }

  private CommandStatus choose(ShellSyntax.Case choice) {
    String subject = shell.expansion.value(choice.subject());
    boolean hasStart =
        choice.branches().stream()
            .flatMap(branch -> branch.patterns().stream())
            .anyMatch(pattern -> pattern.matches("[\"']?start[\"']?"));
    boolean isUnset = subject.isEmpty() && !variables.readUnset.isEmpty();
    String word = (Unknown.isIn(subject) || isUnset) && hasStart ? "start" : subject;
    CommandStatus isOpen = YES;
    CommandStatus status = YES;
    for (int i = 0; i < choice.branches().size() && isOpen != NO; i++) {
      CommandStatus fits = NO;
      for (String written : choice.branches().get(i).patterns()) {
        String pattern = shell.expansion.pattern(written);
        boolean isKnown = !Unknown.isIn(word + pattern);
        fits =
            fits.or(
                isKnown
                    ? CommandStatus.of(shell.patterns.glob(pattern, word).matches())
                    : pattern.equals("*") ? YES : MAYBE);
      }
      status = status.and(followIf(isOpen.and(fits), choice.branches().get(i).body()));
      isOpen = isOpen.and(fits.negated());
    }
    return status;
  }

  private void loop(ShellSyntax.For loop) {
    List<String> values = new ArrayList<>();
    for (String word : loop.words()) {
      boolean namesFiles = word.matches("(?s)[^\\[{(]*[*?][^\"']*") && !word.contains("$*");
      values.addAll(namesFiles ? List.of(Unknown.of(word)) : shell.expansion.fields(word));
      Budget.checkRounds(values.size());
    }
    commands.noteAssumptions();
    Origin outerJump = doubtfulJump;
    for (String value : values) {
      variables.set(loop.variable(), value);
      if (!round(Unknown.isIn(value) ? MAYBE : YES, loop.body())) {
        break;
      }
    }
    doubtfulJump = outerJump;
  }

  private void loop(ShellSyntax.While loop) {
    Origin outerJump = doubtfulJump;
    CommandStatus test = YES;
    for (int rounds = 0; test == YES; rounds++) {
      Budget.checkRounds(rounds);
      test = followIf(YES, loop.test());
      test = test == YES && (doubtfulJump != null || variables.doubt != null) ? MAYBE : test;
      if (test == NO || !round(test, loop.body())) {
        break;
      }
      followIf(test, loop.step());
    }
    if (test == MAYBE) {
      followIf(MAYBE, loop.test());
    }
    doubtfulJump = outerJump;
  }

  /** Whether the loop goes on. A second round in doubt finds what depends on the first. */
  private boolean round(CommandStatus runs, ShellSyntax body) {
    followIf(runs, body);
    followIf(runs == MAYBE ? MAYBE : NO, body);
    if ((jump == Jump.BREAK || jump == Jump.CONTINUE) && --jumpLevels <= 0) {
      boolean goesOn = jump == Jump.CONTINUE;
      jump = Jump.NONE;
      return goesOn;
    }
    return jump == Jump.NONE;
  }

  private CommandStatus redirect(ShellSyntax.Redirected redirected, int index) {
    if (index == Math.min(redirected.redirections().size(), ShellLexer.MOST_NESTING)) {
      return follow(redirected.command());
    }
    Redirection next = redirected.redirections().get(index);
    Supplier<CommandStatus> rest = () -> redirect(redirected, index + 1);
    Streams streams = shell.streams;
    Expansion expansion = shell.expansion;
    String target = next.target();
    return switch (next.kind()) {
      case READ -> streams.reading(streams.open(expansion.value(target)), rest);
      case WRITE -> streams.writing(streams.fileToWrite(expansion.value(target), false), rest);
      case APPEND -> streams.writing(streams.fileToWrite(expansion.value(target), true), rest);
      case HERE_STRING -> streams.reading(new Input(expansion.value(target) + "\n", null), rest);
      case DOCUMENT -> streams.reading(new Input(expansion.document(target), next.origin()), rest);
      case LITERAL_DOCUMENT -> streams.reading(new Input(target, next.origin()), rest);
    };
  }

  private CommandStatus pipeline(List<ShellSyntax> stages) {
    Input input = shell.streams.input();
    for (ShellSyntax stage : stages.subList(0, stages.size() - 1)) {
      input = new Input(shell.streams.reading(input, () -> captured(stage)), null);
    }
    return shell.streams.reading(input, () -> subshell(stages.get(stages.size() - 1)));
  }

  /** What a command substitution gives. */
  private String output(String command) {
    if (command.startsWith("<")) {
      return shell.streams.open(shell.expansion.value(command.substring(1).strip())).rest();
    }
    String key = place + " " + command;
    return captured(
        substitutions.computeIfAbsent(key, unused -> ShellParser.parse(command, place)));
  }

  private String captured(ShellSyntax body) {
    var output = new StringBuilder();
    variables.lastStatus = shell.streams.writing(output, () -> subshell(body));
    return output.toString();
  }

  CommandStatus subshell(ShellSyntax body) {
    List<String> arguments = variables.arguments;
    CommandStatus status = variables.inScope(true, () -> follow(body));
    variables.arguments = arguments;
    jump = Jump.NONE;
    return status;
  }
}
