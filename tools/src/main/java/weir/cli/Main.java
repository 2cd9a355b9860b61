package weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;
import weir.config.Keywords;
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
    scope = ScopeType.INHERIT,
    subcommands = {
      RunCommand.class,
      StatusCommand.class,
      TopCommand.class,
      ExplainCommand.class,
      UsageCommand.class,
      ReloadCommand.class,
      SetCommand.class,
      UnsetCommand.class,
      CheckCommand.class,
      ImportCommand.class,
      DemoCommand.class,
      SimulateCommand.class,
      CommandLine.HelpCommand.class,
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    System.exit(
        commandLine()
            .setOut(new PrintWriter(System.out, true, UTF_8))
            .setErr(new PrintWriter(System.err, true, UTF_8))
            .execute(args));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .registerConverter(Direction.class, text -> keyword(Direction.class, text))
        .registerConverter(Query.Sort.class, text -> keyword(Query.Sort.class, text))
        .setParameterExceptionHandler(Main::reportMisuse)
        .setExecutionExceptionHandler(Main::report);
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

  private static int report(Exception failure, CommandLine command, ParseResult parsed) {
    String message = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    if (failure instanceof BadInputException) {
      command.getErr().println(message);
      return ExitCode.USAGE;
    }
    command.getErr().println("weir: " + PlainText.of(message));
    return ExitCode.SOFTWARE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"weir " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}
