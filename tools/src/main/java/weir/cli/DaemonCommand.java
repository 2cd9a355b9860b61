package weir.cli;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.observe.Json;
import weir.policy.PlainText;

/** A command that asks the daemon, and prints its answer as text or as JSON. */
abstract class DaemonCommand implements Callable<Integer> {
  @Mixin DaemonAddress daemon = new DaemonAddress();

  @Option(names = "--json", description = "Print JSON.")
  boolean isJson;

  @Spec private CommandSpec spec = CommandSpec.create();

  abstract void execute() throws IOException;

  @Override
  public final Integer call() throws IOException {
    execute();
    return ExitCode.OK;
  }

  /** Every line of text passes here, so none can carry an escape code or a line break. */
  final <A extends Record> void print(A answer, Function<A, List<String>> wording) {
    CommandLine command = spec.commandLine();
    if (isJson) {
      command.getOut().println(Json.write(answer));
    } else {
      wording.apply(answer).forEach(line -> command.getOut().println(PlainText.of(line)));
    }
  }

  /** JSON carries its warnings itself. */
  final void warn(List<String> warnings) {
    if (!isJson) {
      Warnings.print(spec, warnings);
    }
  }
}
