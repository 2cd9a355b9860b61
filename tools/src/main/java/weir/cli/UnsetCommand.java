package weir.cli;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import weir.config.Values;
import weir.control.Request;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.policy.BadInputException;

@Command(name = "unset", header = "Ends the overrides of a group, a session, one host or the link.")
final class UnsetCommand extends DaemonCommand {
  @Parameters(arity = "0..1", paramLabel = "NAME|ADDRESS", description = "As given to weir set.")
  private @Nullable String target;

  @Option(names = "--link", description = "Return to the configured rate of the link.")
  private boolean isLink;

  @Override
  void execute() throws IOException {
    if (isLink == (target != null)) {
      throw new BadInputException("give either a NAME|ADDRESS or --link");
    }
    String name = target == null ? ShareOverride.LINK : Values.name(target);
    Request.Edited answer = daemon.client().ask(new Request.UnsetOverrides(name));
    print(
        answer,
        edited ->
            OverrideText.endedLines(edited.overrides()).stream().map(l -> "unset " + l).toList());
    warn(answer.warnings());
  }
}
