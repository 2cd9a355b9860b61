package weir.cli;

import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import weir.policy.PlainText;

/** Warnings go to standard error, so that a command's output can be kept or piped. */
final class Warnings {
  private Warnings() {}

  static void print(CommandSpec command, List<?> warnings) {
    warnings.forEach(
        warning -> command.commandLine().getErr().println(PlainText.of("warning: " + warning)));
  }
}
