package weir.config.tc.shell;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;

/** The constructs of a shell script. */
sealed interface ShellSyntax {
  /** Words still hold their quotes and variables. */
  record Command(List<String> words, ShellLexer.@Nullable Token document, Origin origin)
      implements ShellSyntax {}

  /** Commands in turn, or in a pipeline. */
  record Block(List<Statement> steps) implements ShellSyntax {}

  /** A command, and the operator that joins it to the one before. */
  record Statement(String operator, ShellSyntax command) {}

  record If(ShellSyntax test, ShellSyntax then, ShellSyntax otherwise, Origin origin)
      implements ShellSyntax {}

  record Case(String subject, List<Branch> branches, Origin origin) implements ShellSyntax {}

  record Branch(List<String> patterns, ShellSyntax body) {}

  record LoopStatement(String variable, ShellSyntax test, ShellSyntax body, Origin origin)
      implements ShellSyntax {}

  record Function(String name, ShellSyntax body) implements ShellSyntax {}
}
