package weir.cli;

import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import weir.config.Values;
import weir.control.Request;
import weir.control.override.OverrideText;

@Command(name = "unset", header = "Ends the overrides of a group, a session or one host.")
final class UnsetCommand extends DaemonCommand {
  @Parameters(paramLabel = "NAME|ADDRESS", description = "As given to weir set.")
  private String target = "";

  @Override
  void execute() throws IOException {
    print(
        daemon.client().ask(new Request.UnsetOverrides(Values.name(target))),
        edited ->
            OverrideText.endedLines(edited.overrides()).stream().map(l -> "unset " + l).toList());
  }
}
