package weir.cli;

import java.io.IOException;
import picocli.CommandLine.Command;
import weir.control.Changes;
import weir.control.Request;

@Command(
    name = "reload",
    header = "Makes the daemon read its configuration again.",
    description = "Prints what changed, or why nothing did.")
final class ReloadCommand extends DaemonCommand {
  @Override
  void execute() throws IOException {
    Changes changes = daemon.client().ask(new Request.Reload());
    print(changes, Changes::lines);
    warn(changes.warnings());
  }
}
