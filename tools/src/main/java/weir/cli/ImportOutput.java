package weir.cli;

import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.config.ConfigWriter;
import weir.policy.PlainText;
import weir.policy.Policy;
import weir.policy.Problem;

/** What every import prints: the configuration, and on standard error its warnings and account. */
final class ImportOutput {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  @Option(names = "--json", description = "Print the configuration as JSON.")
  private boolean isJson;

  /** The configuration repeats the rest as comments, so that they are kept with it. */
  void print(List<String> heading, Policy policy, List<Problem> warnings, List<String> account) {
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(ConfigWriter.json(policy));
    } else {
      heading.forEach(line -> out.print(ConfigWriter.comment(line)));
      warnings.forEach(warning -> out.print(ConfigWriter.comment(warning.toString())));
      out.print("\n" + ConfigWriter.write(policy) + "\n");
      account.forEach(line -> out.print(ConfigWriter.comment(line)));
    }
    out.flush();
    Warnings.print(spec, warnings);
    account.forEach(line -> spec.commandLine().getErr().println(PlainText.of(line)));
  }
}
