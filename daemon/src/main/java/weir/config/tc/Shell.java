package weir.config.tc;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;

/** The constructs of a shell script. */
sealed interface Shell {
  /** Words still hold their quotes and variables. */
  record Command(List<String> words, ShellLexer.@Nullable Token document, Origin origin)
      implements Shell {}

  /** Commands in turn, or in a pipeline. */
  record Block(List<Step> steps) implements Shell {}

  /** A command, and the operator that joins it to the one before. */
  record Step(String operator, Shell command) {}

  record If(Shell test, Shell then, Shell otherwise, Origin origin) implements Shell {}

  record Case(String subject, List<Branch> branches, Origin origin) implements Shell {}

  record Branch(List<String> patterns, Shell body) {}

  record Loop(String variable, Shell test, Shell body, Origin origin) implements Shell {}

  record Function(String name, Shell body) implements Shell {}
}
