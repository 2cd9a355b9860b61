package weir.config.tc.shell;

import java.nio.file.Path;
import java.util.function.UnaryOperator;

/** The state of the shell that a script is imagined to run in. */
final class Shell {
  final Budget budget = new Budget();
  final Patterns patterns = new Patterns(budget);
  final Variables variables;
  final Expansion expansion;
  final Streams streams;

  Shell(Path script, Variables variables, UnaryOperator<String> commandOutput) {
    this.variables = variables;
    expansion = new Expansion(variables, budget, patterns, commandOutput);
    streams = new Streams(script, variables, budget);
  }
}
