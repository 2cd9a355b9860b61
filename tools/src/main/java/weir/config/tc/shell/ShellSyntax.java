package weir.config.tc.shell;

import java.util.List;
import weir.policy.Origin;

/** The constructs of a shell script. Words still hold their quotes and variables. */
sealed interface ShellSyntax {
  ShellSyntax NOTHING = new Block(List.of());

  record Command(List<String> words) implements ShellSyntax {}

  record Block(List<Statement> steps) implements ShellSyntax {}

  /** A command, and the operator that joins it to the one before. */
  record Statement(String operator, ShellSyntax command, Origin origin) {}

  record Pipeline(List<ShellSyntax> stages) implements ShellSyntax {}

  record Negation(ShellSyntax command) implements ShellSyntax {}

  record Subshell(ShellSyntax body) implements ShellSyntax {}

  record Redirected(ShellSyntax command, List<Redirection> redirections) implements ShellSyntax {}

  /** For a here-document, the target is its text and the origin its first line. */
  record Redirection(Kind kind, String target, Origin origin) {
    enum Kind {
      READ,
      WRITE,
      APPEND,
      HERE_STRING,
      DOCUMENT,
      LITERAL_DOCUMENT
    }
  }

  record If(ShellSyntax test, ShellSyntax then, ShellSyntax otherwise) implements ShellSyntax {}

  record Case(String subject, List<Branch> branches) implements ShellSyntax {}

  record Branch(List<String> patterns, ShellSyntax body) {}

  record For(String variable, List<String> words, ShellSyntax body) implements ShellSyntax {}

  /** Also {@code until}, and the {@code for} of C, which has a step after each round. */
  record While(ShellSyntax test, ShellSyntax body, ShellSyntax step) implements ShellSyntax {}

  record Function(String name, ShellSyntax body) implements ShellSyntax {}
}
