package weir.config.tc.shell;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.config.account.UnreadableException;
import weir.config.tc.shell.ShellSyntax.Redirection.Kind;

/** Cuts a shell script into operators, redirections and words. Words keep their quotes. */
final class ShellLexer {
  static final int MOST_NESTING = 50;

  private static final List<String> OPERATORS =
      List.of("&&", "||", ";;", ";", "|", "&", "(", ")", "\n");

  private final String text;
  private final List<Token> tokens = new ArrayList<>();
  private final List<Integer> openDocuments = new ArrayList<>();
  private int at;
  private int line = 1;
  private int countedTo;

  /** Inside {@code [[ ]]}, what would be an operator is a word. */
  private boolean isInTest;

  enum TokenKind {
    WORD,
    OPERATOR,
    /** Of standard input or output. Its text is the target, or a here-document's body. */
    REDIRECTION,
    END
  }

  record Token(TokenKind kind, String text, int line, @Nullable Kind redirection) {
    Token(TokenKind kind, String text, int line) {
      this(kind, text, line, null);
    }
  }

  ShellLexer(String text) {
    // A space after the backslash is invisible, and an editor or a mail adds it easily.
    this.text = text.replaceAll("\\\\\\h+\n", "\\\\\n").replace('\u00a0', ' ');
  }

  /** The line that the lexer has reached. */
  int line() {
    for (; countedTo < Math.min(at, text.length()); countedTo++) {
      line += text.charAt(countedTo) == '\n' ? 1 : 0;
    }
    return line;
  }

  List<Token> tokens() {
    while (skipBlanks()) {
      int startLine = line();
      String operator = isInTest || text.startsWith("((", at) ? "" : operator();
      if (text.charAt(at) == '#') {
        at = endOfLine();
      } else if (!isInTest && isRedirection()) {
        redirection();
      } else if (!operator.isEmpty()) {
        at += operator.length();
        tokens.add(new Token(TokenKind.OPERATOR, operator, startLine));
        if (operator.equals("\n")) {
          readDocuments();
        }
      } else {
        String word = word();
        isInTest = word.equals("[[") || (isInTest && !word.startsWith("]]"));
        tokens.add(new Token(TokenKind.WORD, word, startLine));
      }
    }
    tokens.add(new Token(TokenKind.END, "the end of the file", line()));
    return tokens;
  }

  /** The end of the quotation, substitution or bracket that opens at the given place. */
  static int endOfPart(String text, int start, int nesting) {
    char open = text.charAt(start);
    int kind = "({[".indexOf(open);
    char close = kind < 0 ? open : ")}]".charAt(kind);
    int i = start + 1;
    while (i < text.length() && nesting < MOST_NESTING) {
      char c = text.charAt(i);
      if (c == close) {
        return i + 1;
      } else if (open == '\'') {
        i++;
      } else if (open == '(' && c == '#' && Character.isWhitespace(text.charAt(i - 1))) {
        i = text.indexOf('\n', i) < 0 ? i + 1 : text.indexOf('\n', i);
      } else if (opensSubstitution(text, i)) {
        i = endOfPart(text, i + 1, nesting + 1);
      } else if (c == '`' || (kind >= 0 && (c == open || c == '"' || c == '\''))) {
        i = endOfPart(text, i, nesting + 1);
      } else {
        i += c == '\\' ? 2 : 1;
      }
    }
    throw new UnreadableException("the " + open + " here is never closed, or nested too deeply");
  }

  static boolean opensSubstitution(String text, int at) {
    return text.startsWith("$(", at) || text.startsWith("${", at) || text.startsWith("$[", at);
  }

  private boolean skipBlanks() {
    while (at < text.length()) {
      char c = text.charAt(at);
      if (text.startsWith("\\\n", at)) {
        at += 2;
      } else if (c == ' ' || c == '\t' || (isInTest && c == '\n')) {
        at++;
      } else {
        return true;
      }
    }
    return false;
  }

  private String operator() {
    for (String operator : OPERATORS) {
      if (text.startsWith(operator, at)) {
        return operator;
      }
    }
    return "";
  }

  private String word() {
    int start = at;
    boolean endsTest = text.startsWith("]]", at);
    String enders = isInTest && !endsTest ? " \t\n" : " \t\n;&|()<>";
    while (at < text.length()) {
      char c = text.charAt(at);
      boolean opensList = c == '(' && !isInTest && (at == start || text.charAt(at - 1) == '=');
      if (opensSubstitution(text, at)) {
        at = endOfPart(text, at + 1, 0);
      } else if (c == '"' || c == '\'' || c == '`' || opensList) {
        at = endOfPart(text, at, 0);
      } else if (enders.indexOf(c) >= 0) {
        break;
      } else {
        at = Math.min(text.length(), at + (c == '\\' ? 2 : 1));
      }
    }
    return text.substring(start, at).replace("\\\n", "");
  }

  private boolean isRedirection() {
    char c = text.charAt(at);
    int arrow = c == '&' || Character.isDigit(c) ? at + 1 : at;
    return text.startsWith("<", arrow) || text.startsWith(">", arrow);
  }

  private void redirection() {
    int start = at++;
    while (at < text.length() && "<>&|".indexOf(text.charAt(at)) >= 0) {
      at++;
    }
    String arrow = text.substring(start, at);
    at += arrow.equals("<<") && text.startsWith("-", at) ? 1 : 0;
    if (!skipBlanks()) {
      return;
    }
    if (text.startsWith("<(", at)) {
      at++;
      add(Kind.HERE_STRING, "\"$" + word() + '"');
      return;
    }
    String target = word();
    switch (arrow) {
      case "<", "0<" -> add(Kind.READ, target);
      case "<<<" -> add(Kind.HERE_STRING, target);
      case ">", "1>", "&>", ">|" -> add(Kind.WRITE, target);
      case ">>", "1>>", "&>>" -> add(Kind.APPEND, target);
      case ">&", "1>&" -> add(Kind.WRITE, "/dev/null");
      case "<<" -> {
        String end = target.replaceAll("[\"'\\\\]", "");
        openDocuments.add(tokens.size());
        add(end.equals(target) ? Kind.DOCUMENT : Kind.LITERAL_DOCUMENT, end);
      }
      default -> {} // Other descriptors carry nothing that a later command reads.
    }
  }

  private void add(Kind kind, String target) {
    tokens.add(new Token(TokenKind.REDIRECTION, target, line(), kind));
  }

  private void readDocuments() {
    for (int index : openDocuments) {
      int firstLine = line();
      var body = new StringBuilder();
      while (at < text.length()) {
        String next = text.substring(at, endOfLine());
        at += next.length() + 1;
        if (next.strip().equals(tokens.get(index).text())) {
          break;
        }
        body.append(next).append('\n');
      }
      Kind kind = tokens.get(index).redirection();
      tokens.set(index, new Token(TokenKind.REDIRECTION, body.toString(), firstLine, kind));
    }
    openDocuments.clear();
  }

  private int endOfLine() {
    int end = text.indexOf('\n', at);
    return end < 0 ? text.length() : end;
  }
}
