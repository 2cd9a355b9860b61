package weir.config.tc.shell;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import weir.config.tc.TcInputException;
import weir.config.tc.shell.ShellLexer.Token;
import weir.config.tc.shell.ShellLexer.TokenKind;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** Finds the structure of a shell script. A tc batch file is one with nothing but commands. */
final class ShellParser {
  private static final ShellSyntax NOTHING = new ShellSyntax.Block(List.of());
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
    } catch (TcInputException refusal) {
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
    List<ShellSyntax.Statement> steps = new ArrayList<>();
    String operator = ";";
    while (peek().kind() != TokenKind.END
        && !(peek().kind() != TokenKind.DOCUMENT && CLOSERS.contains(peek().text()))) {
      if (peek().kind() == TokenKind.OPERATOR && !isNext("(")) {
        String next = next().text();
        operator = next.equals("\n") ? operator : next;
      } else {
        steps.add(new ShellSyntax.Statement(operator, command()));
        operator = ";";
      }
    }
    return new ShellSyntax.Block(steps);
  }

  private ShellSyntax command() {
    if (++nesting > ShellLexer.MOST_NESTING) {
      throw new BadInputException(origin(), "the script is nested too deeply");
    }
    Origin origin = origin();
    ShellSyntax command;
    if (take("if")) {
      command = conditional(origin);
    } else if (take("case")) {
      command = choice(origin);
    } else if (take("for") || take("select")) {
      String variable = next().text();
      command = loop(variable, origin);
    } else if (take("while") || take("until")) {
      command = loop("", origin);
    } else if (take("{")) {
      command = blockUntil("}");
    } else if (take("(")) {
      command = blockUntil(")");
    } else if (take("function") || (isAhead(1, "(") && isAhead(2, ")"))) {
      command = function();
    } else {
      command = simple(origin);
    }
    nesting--;
    return command;
  }

  private ShellSyntax conditional(Origin origin) {
    List<ShellSyntax.If> arms = new ArrayList<>();
    do {
      arms.add(new ShellSyntax.If(blockUntil("then"), block(), NOTHING, origin));
    } while (arms.size() < ShellLexer.MOST_NESTING && take("elif"));
    ShellSyntax rest = take("else") ? block() : NOTHING;
    expect("fi");
    for (int i = arms.size() - 1; i >= 0; i--) {
      rest = new ShellSyntax.If(arms.get(i).test(), arms.get(i).then(), rest, origin);
    }
    return rest;
  }

  private ShellSyntax choice(Origin origin) {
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
    return new ShellSyntax.Case(subject, branches, origin);
  }

  private ShellSyntax loop(String variable, Origin origin) {
    ShellSyntax head = blockUntil("do");
    return new ShellSyntax.LoopStatement(
        variable, variable.isEmpty() ? head : NOTHING, blockUntil("done"), origin);
  }

  private ShellSyntax function() {
    String name = next().text();
    if (take("(")) {
      expect(")");
    }
    skipLineEnds();
    return new ShellSyntax.Function(name, command());
  }

  private ShellSyntax simple(Origin origin) {
    List<String> words = new ArrayList<>();
    Token document = null;
    while (peek().kind() == TokenKind.WORD || peek().kind() == TokenKind.DOCUMENT) {
      Token token = next();
      if (token.kind() == TokenKind.WORD) {
        words.add(token.text());
      } else {
        document = token;
      }
    }
    return new ShellSyntax.Command(words, document, origin);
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
    return token.kind() != TokenKind.DOCUMENT && token.text().equals(text);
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
