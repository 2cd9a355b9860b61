package weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import weir.policy.BadInputException;
import weir.policy.PlainText;

/** The {@code weir} command. It exits with 0 when done, 1 on a failure and 2 on bad input. */
@Command(
    name = "weir",
    description = "Shapes a link: minimums, caps and fair shares for every session on it.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    subcommands = {
      RunCommand.class,
      StatusCommand.class,
      TopCommand.class,
      ExplainCommand.class,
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
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExecutionExceptionHandler(Main::report);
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
