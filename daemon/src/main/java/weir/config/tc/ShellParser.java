package weir.config.tc;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import weir.config.tc.ShellLexer.Kind;
import weir.config.tc.ShellLexer.Token;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** Finds the structure of a shell script. A tc batch file is one with nothing but commands. */
final class ShellParser {
  private static final Shell NOTHING = new Shell.Block(List.of());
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
  static Shell parse(String text, Origin start) {
    var lexer = new ShellLexer(text);
    ShellParser parser;
    try {
      parser = new ShellParser(lexer.tokens(), start);
    } catch (Refusal refusal) {
      var origin = new Origin(start.file(), start.line() + lexer.line() - 1);
      throw new BadInputException(origin, refusal.reason());
    }
    Shell script = parser.block();
    if (parser.peek().kind() != Kind.END) {
      throw parser.unexpected("a command");
    }
    return script;
  }

  private Shell block() {
    List<Shell.Step> steps = new ArrayList<>();
    String operator = ";";
    while (peek().kind() != Kind.END
        && !(peek().kind() != Kind.DOCUMENT && CLOSERS.contains(peek().text()))) {
      if (peek().kind() == Kind.OPERATOR && !isNext("(")) {
        String next = next().text();
        operator = next.equals("\n") ? operator : next;
      } else {
        steps.add(new Shell.Step(operator, command()));
        operator = ";";
      }
    }
    return new Shell.Block(steps);
  }

  private Shell command() {
    if (++nesting > ShellLexer.MOST_NESTING) {
      throw new BadInputException(origin(), "the script is nested too deeply");
    }
    Origin origin = origin();
    Shell command;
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

  private Shell conditional(Origin origin) {
    List<Shell.If> arms = new ArrayList<>();
    do {
      arms.add(new Shell.If(blockUntil("then"), block(), NOTHING, origin));
    } while (arms.size() < ShellLexer.MOST_NESTING && take("elif"));
    Shell rest = take("else") ? block() : NOTHING;
    expect("fi");
    for (int i = arms.size() - 1; i >= 0; i--) {
      rest = new Shell.If(arms.get(i).test(), arms.get(i).then(), rest, origin);
    }
    return rest;
  }

  private Shell choice(Origin origin) {
    String subject = next().text();
    skipLineEnds();
    expect("in");
    List<Shell.Branch> branches = new ArrayList<>();
    for (skipLineEnds(); !take("esac"); skipLineEnds()) {
      take("(");
      List<String> patterns = new ArrayList<>();
      do {
        patterns.add(next().text());
      } while (take("|"));
      expect(")");
      branches.add(new Shell.Branch(patterns, block()));
      take(";;");
    }
    return new Shell.Case(subject, branches, origin);
  }

  private Shell loop(String variable, Origin origin) {
    Shell head = blockUntil("do");
    return new Shell.Loop(
        variable, variable.isEmpty() ? head : NOTHING, blockUntil("done"), origin);
  }

  private Shell function() {
    String name = next().text();
    if (take("(")) {
      expect(")");
    }
    skipLineEnds();
    return new Shell.Function(name, command());
  }

  private Shell simple(Origin origin) {
    List<String> words = new ArrayList<>();
    Token document = null;
    while (peek().kind() == Kind.WORD || peek().kind() == Kind.DOCUMENT) {
      Token token = next();
      if (token.kind() == Kind.WORD) {
        words.add(token.text());
      } else {
        document = token;
      }
    }
    return new Shell.Command(words, document, origin);
  }

  private Shell blockUntil(String closer) {
    Shell block = block();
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
    if (peek().kind() == Kind.END) {
      throw unexpected("more");
    }
    return tokens.get(at++);
  }

  private boolean isNext(String text) {
    return isAhead(0, text);
  }

  private boolean isAhead(int distance, String text) {
    Token token = tokens.get(Math.min(at + distance, tokens.size() - 1));
    return token.kind() != Kind.DOCUMENT && token.text().equals(text);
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
    String found = peek().kind() == Kind.END ? peek().text() : quote(peek().text());
    return new BadInputException(
        origin(), "cannot read this as a shell script: expected " + wanted + ", found " + found);
  }
}
