package weir.config.tc.shell;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import weir.config.account.UnreadableException;
import weir.policy.Wording;

/** The shell's patterns, and the regular expressions of grep and sed. */
final class Patterns {
  private static final int MOST_CHARS = 300;
  private static final int REMEMBERED = 1_000;
  private static final Map<String, String> CLASSES =
      Map.of(
          "[:space:]", "\\s",
          "[:blank:]", "\\h",
          "[:digit:]", "\\d",
          "[:alpha:]", "a-zA-Z",
          "[:alnum:]", "a-zA-Z\\d",
          "[:xdigit:]", "a-fA-F\\d");

  private final Budget budget;
  private final Map<String, Pattern> compiled = new HashMap<>();

  Patterns(Budget budget) {
    this.budget = budget;
  }

  Matcher glob(String pattern, String text) {
    var regex = new StringBuilder("(?s)");
    int at = 0;
    while (at < pattern.length()) {
      char c = pattern.charAt(at++);
      int close = c == '[' ? endOfSet(pattern, at) : -1;
      if (c == '*' || c == '?') {
        regex.append(c == '*' ? ".*" : ".");
      } else if (close > 0) {
        regex.append('[').append(pattern.substring(at, close).replaceFirst("^!", "^")).append(']');
        at = close + 1;
      } else {
        char plain = c == '\\' && at < pattern.length() ? pattern.charAt(at++) : c;
        regex.append(Character.isLetterOrDigit(plain) ? "" : "\\").append(plain);
      }
    }
    return extended(regex.toString(), text);
  }

  /** In a basic expression, these signs are plain unless they follow a backslash. */
  Matcher basic(String expression, String text) {
    var regex = new StringBuilder();
    int at = 0;
    while (at < expression.length()) {
      boolean isEscaped = expression.charAt(at) == '\\' && at + 1 < expression.length();
      at += isEscaped ? 1 : 0;
      char c = expression.charAt(at++);
      regex.append(isEscaped == ("+?|(){}".indexOf(c) >= 0) ? "" : "\\").append(c);
    }
    return extended(regex.toString(), text);
  }

  Matcher extended(String expression, String text) {
    if (compiled.size() == REMEMBERED) {
      compiled.clear();
    }
    return budget.matcher(compiled.computeIfAbsent(expression, Patterns::compile), text);
  }

  private static int endOfSet(String pattern, int from) {
    int named = pattern.indexOf(":]]", from);
    return named >= 0 && pattern.indexOf(']', from) > named
        ? named + 2
        : pattern.indexOf(']', from + 1);
  }

  private static Pattern compile(String expression) {
    String regex = expression.replace("\\<", "\\b").replace("\\>", "\\b");
    for (Map.Entry<String, String> named : CLASSES.entrySet()) {
      regex = regex.replace(named.getKey(), named.getValue());
    }
    String cause = "is too long, or repeats too often";
    try {
      if (regex.length() <= MOST_CHARS && !regex.matches("(?s).*(\\{\\d{3}|}\\W*\\{).*")) {
        return Pattern.compile(regex);
      }
    } catch (PatternSyntaxException e) {
      cause = "cannot be read";
    }
    throw new UnreadableException(
        "the pattern " + Wording.quote(expression) + " " + cause + "." + ScriptCommands.USE_DEV);
  }
}
