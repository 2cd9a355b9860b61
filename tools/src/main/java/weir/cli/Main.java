package weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;
import weir.config.Keywords;
import weir.control.Lifetime;
import weir.observe.Query;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.PlainText;

/** The {@code weir} command. It exits with 0 when done, 1 on a failure and 2 on bad input. */
@Command(
    name = "weir",
    header = "Shapes a link: minimums, caps and fair shares for every session on it.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT)
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          RunCommand.class,
          StatusCommand.class,
          TopCommand.class,
          ExplainCommand.class,
          UsageCommand.class,
          ReloadCommand.class,
          SetCommand.class,
          UnsetCommand.class,
          FleetCommand.class,
          CheckCommand.class,
          ImportCommand.class,
          DemoCommand.class,
          SimulateCommand.class,
          CommandLine.HelpCommand.class);

  private Main() {}

  public static void main(String[] args) {
    var out = new PrintWriter(System.out, true, UTF_8);
    var err = new PrintWriter(System.err, true, UTF_8);
    // The parser would take a fifth of a daemon's start, so a service's own arguments skip it.
    if (args.length == 3
        && args[0].equals("run")
        && args[1].equals("-c")
        && !args[2].startsWith("-")) {
      try {
        System.exit(Lifetime.run(Path.of(args[2])));
      } catch (Exception failure) {
        System.exit(report(failure, err));
      }
    }
    System.exit(commandLine(args).setOut(out).setErr(err).execute(args));
  }

  /** If the arguments name a command, the others are left out, as each takes long to describe. */
  static CommandLine commandLine(String... args) {
    var line = new CommandLine(new Main());
    List<Class<?>> named = COMMANDS.stream().filter(command -> isNamed(command, args)).toList();
    (named.isEmpty() ? COMMANDS : named).forEach(line::addSubcommand);
    return line.setExpandAtFiles(false)
        .registerConverter(Direction.class, text -> keyword(Direction.class, text))
        .registerConverter(Query.Sort.class, text -> keyword(Query.Sort.class, text))
        .setParameterExceptionHandler(Main::reportMisuse)
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> report(failure, command.getErr()));
  }

  private static boolean isNamed(Class<?> command, String[] args) {
    Command about = command.getAnnotation(Command.class);
    return args.length > 0 && !about.helpCommand() && about.name().equals(args[0]);
  }

  private static <E extends Enum<E>> E keyword(Class<E> type, String text) {
    try {
      return Keywords.parse(type, text);
    } catch (BadInputException unknown) {
      throw new TypeConversionException(unknown.getMessage());
    }
  }

  /** The whole help would push the cause off the screen, so only a list of commands is given. */
  private static int reportMisuse(ParameterException misuse, String[] arguments) {
    CommandLine command = misuse.getCommandLine();
    PrintWriter err = command.getErr();
    err.println(PlainText.of(String.valueOf(misuse.getMessage())));
    if (!UnmatchedArgumentException.printSuggestions(misuse, err)) {
      err.print(
          command.getSubcommands().isEmpty()
              ? "Usage: " + command.getHelp().synopsis("Usage: ".length())
              : command.getUsageMessage());
    }
    err.flush();
    return ExitCode.USAGE;
  }

  private static int report(Exception failure, PrintWriter err) {
    String message = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    if (failure instanceof BadInputException) {
      err.println(message);
      return ExitCode.USAGE;
    }
    err.println("weir: " + PlainText.of(message));
    return ExitCode.SOFTWARE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"weir " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}
