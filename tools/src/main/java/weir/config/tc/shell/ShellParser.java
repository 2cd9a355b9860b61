package weir.config.tc.shell;

import static weir.config.tc.shell.ShellSyntax.NOTHING;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import weir.config.account.UnreadableException;
import weir.config.tc.shell.ShellLexer.Token;
import weir.config.tc.shell.ShellLexer.TokenKind;
import weir.config.tc.shell.ShellSyntax.Redirection;
import weir.config.tc.shell.ShellSyntax.Statement;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** Finds the structure of a shell script. A tc batch file is one with nothing but commands. */
final class ShellParser {
  private static final Set<String> CLOSERS =
      Set.of("then", "elif", "else", "fi", "do", "done", "esac", "}", ")", ";;");

  private final List<Token> tokens;
  private final Origin start;
  private int at;
  private int nesting;

  private ShellParser(List<Token> tokens, Origin start) {
    this.tokens = tokens;
    this.start = start;
  }

  /** Parses text whose first line is at the given place. */
  static ShellSyntax parse(String text, Origin start) {
    var lexer = new ShellLexer(text);
    ShellParser parser;
    try {
      parser = new ShellParser(lexer.tokens(), start);
    } catch (UnreadableException refusal) {
      var origin = new Origin(start.file(), start.line() + lexer.line() - 1);
      throw new BadInputException(origin, refusal.reason());
    }
    ShellSyntax script = parser.block();
    if (parser.peek().kind() != TokenKind.END) {
      throw parser.unexpected("a command");
    }
    return script;
  }

  private ShellSyntax block() {
    List<Statement> steps = new ArrayList<>();
    String operator = ";";
    while (peek().kind() != TokenKind.END
        && !(peek().kind() != TokenKind.REDIRECTION && CLOSERS.contains(peek().text()))) {
      if (peek().kind() == TokenKind.OPERATOR && !isNext("(")) {
        String next = next().text();
        operator = next.equals("\n") ? operator : next;
      } else {
        Origin origin = origin();
        steps.add(new Statement(operator, pipeline(), origin));
        operator = ";";
      }
    }
    return new ShellSyntax.Block(steps);
  }

  private ShellSyntax pipeline() {
    boolean isNegated = take("!");
    List<ShellSyntax> stages = new ArrayList<>(List.of(command()));
    while (take("|")) {
      take("&");
      skipLineEnds();
      stages.add(command());
    }
    ShellSyntax all = stages.size() == 1 ? stages.get(0) : new ShellSyntax.Pipeline(stages);
    return isNegated ? new ShellSyntax.Negation(all) : all;
  }

  private ShellSyntax command() {
    if (++nesting > ShellLexer.MOST_NESTING) {
      throw new BadInputException(origin(), "the script is nested too deeply");
    }
    List<Redirection> redirections = new ArrayList<>();
    ShellSyntax command;
    if (take("if")) {
      command = conditional();
    } else if (take("case")) {
      command = choice();
    } else if (take("for")) {
      command = peek().text().startsWith("((") ? countingLoop() : listLoop();
    } else if (take("while")) {
      command = new ShellSyntax.While(blockUntil("do"), blockUntil("done"), NOTHING);
    } else if (take("until") || take("select")) {
      var test = new ShellSyntax.Negation(blockUntil("do"));
      command = new ShellSyntax.While(test, blockUntil("done"), NOTHING);
    } else if (take("{")) {
      command = blockUntil("}");
    } else if (take("(")) {
      command = new ShellSyntax.Subshell(blockUntil(")"));
    } else if (take("function") || (isAhead(1, "(") && isAhead(2, ")"))) {
      command = function();
    } else {
      command = new ShellSyntax.Command(words(redirections));
    }
    takeRedirections(redirections);
    nesting--;
    return redirections.isEmpty() ? command : new ShellSyntax.Redirected(command, redirections);
  }

  private ShellSyntax conditional() {
    List<ShellSyntax.If> arms = new ArrayList<>();
    do {
      arms.add(new ShellSyntax.If(blockUntil("then"), block(), NOTHING));
    } while (arms.size() < ShellLexer.MOST_NESTING && take("elif"));
    ShellSyntax rest = take("else") ? block() : NOTHING;
    expect("fi");
    for (int i = arms.size() - 1; i >= 0; i--) {
      rest = new ShellSyntax.If(arms.get(i).test(), arms.get(i).then(), rest);
    }
    return rest;
  }

  private ShellSyntax choice() {
    String subject = next().text();
    skipLineEnds();
    expect("in");
    List<ShellSyntax.Branch> branches = new ArrayList<>();
    for (skipLineEnds(); !take("esac"); skipLineEnds()) {
      take("(");
      List<String> patterns = new ArrayList<>();
      do {
        patterns.add(next().text());
      } while (take("|"));
      expect(")");
      branches.add(new ShellSyntax.Branch(patterns, block()));
      take(";;");
    }
    return new ShellSyntax.Case(subject, branches);
  }

  private ShellSyntax listLoop() {
    String variable = next().text();
    skipLineEnds();
    List<String> words = take("in") ? words(new ArrayList<>()) : List.of("\"$@\"");
    return new ShellSyntax.For(variable, words, loopBody());
  }

  private ShellSyntax countingLoop() {
    Origin origin = origin();
    String head = peek().text();
    List<String> parts = List.of(head.substring(2, Math.max(2, head.length() - 2)).split(";", -1));
    if (parts.size() != 3) {
      throw unexpected("((start; test; step))");
    }
    next();
    ShellSyntax test = arithmetic(parts.get(1).isBlank() ? "1" : parts.get(1));
    var loop = new ShellSyntax.While(test, loopBody(), arithmetic(parts.get(2)));
    return new ShellSyntax.Block(
        List.of(
            new Statement(";", arithmetic(parts.get(0)), origin),
            new Statement(";", loop, origin)));
  }

  private static ShellSyntax arithmetic(String expression) {
    return new ShellSyntax.Command(List.of("((" + expression + "))"));
  }

  private ShellSyntax loopBody() {
    take(";");
    skipLineEnds();
    if (take("{")) {
      return blockUntil("}");
    }
    expect("do");
    return blockUntil("done");
  }

  private ShellSyntax function() {
    String name = next().text();
    if (take("(")) {
      expect(")");
    }
    skipLineEnds();
    return new ShellSyntax.Function(name, command());
  }

  private List<String> words(List<Redirection> redirections) {
    List<String> words = new ArrayList<>();
    takeRedirections(redirections);
    while (peek().kind() == TokenKind.WORD) {
      words.add(next().text());
      takeRedirections(redirections);
    }
    return words;
  }

  private void takeRedirections(List<Redirection> redirections) {
    while (peek().kind() == TokenKind.REDIRECTION) {
      Origin origin = origin();
      Token token = next();
      redirections.add(
          new Redirection(Objects.requireNonNull(token.redirection()), token.text(), origin));
    }
  }

  private ShellSyntax blockUntil(String closer) {
    ShellSyntax block = block();
    expect(closer);
    return block;
  }

  private void skipLineEnds() {
    while (isNext("\n")) {
      at++;
    }
  }

  private Token peek() {
    return tokens.get(at);
  }

  private Token next() {
    if (peek().kind() == TokenKind.END) {
      throw unexpected("more");
    }
    return tokens.get(at++);
  }

  private boolean isNext(String text) {
    return isAhead(0, text);
  }

  private boolean isAhead(int distance, String text) {
    Token token = tokens.get(Math.min(at + distance, tokens.size() - 1));
    return token.kind() != TokenKind.REDIRECTION && token.text().equals(text);
  }

  private boolean take(String text) {
    boolean isNext = isNext(text);
    at += isNext ? 1 : 0;
    return isNext;
  }

  private void expect(String text) {
    if (!take(text)) {
      throw unexpected(text);
    }
  }

  private Origin origin() {
    return new Origin(start.file(), start.line() + peek().line() - 1);
  }

  private BadInputException unexpected(String wanted) {
    String found = peek().kind() == TokenKind.END ? peek().text() : quote(peek().text());
    return new BadInputException(
        origin(), "cannot read this as a shell script: expected " + wanted + ", found " + found);
  }
}
