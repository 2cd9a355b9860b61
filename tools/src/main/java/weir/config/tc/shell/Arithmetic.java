package weir.config.tc.shell;

import java.util.List;
import java.util.regex.Pattern;
import weir.config.account.UnreadableException;
import weir.config.tc.state.TcText;

/** The shell's integer arithmetic, which is that of C, with its assignments. */
final class Arithmetic {
  /** Each before those that start like it. */
  private static final List<String> OPERATORS =
      List.of("|| && == != <= >= << >> ** | ^ & < > + - * / %".split(" ", -1));

  private static final Pattern ASSIGNED =
      Pattern.compile("(\\w++)\\s*+(?:\\+\\+|--|(?:[-+*/%&|^]|<<|>>)?=(?!=))|(?:\\+\\+|--)(\\w+)");

  private final String text;
  private final Variables variables;
  private int at;
  private int nesting;

  /** In the branch that a condition rules out, nothing has an effect. */
  private boolean isSkipping;

  private Arithmetic(String text, Variables variables) {
    this.text = text;
    this.variables = variables;
  }

  /** The value. If that is not known, neither is what the expression assigns. */
  static String evaluate(String text, Variables variables) {
    var arithmetic = new Arithmetic(text, variables);
    try {
      long value = text.isBlank() ? 0 : arithmetic.sequence();
      if (text.substring(arithmetic.at).isBlank()) {
        return Long.toString(value);
      }
    } catch (UnreadableException | ArithmeticException notKnown) {
      // The same as for text that is left over.
    }
    String unknown = Unknown.of("$((" + text + "))");
    ASSIGNED
        .matcher(text.length() > 1_000 ? "" : text)
        .results()
        .forEach(name -> variables.set(name.group(name.group(1) == null ? 2 : 1), unknown));
    return unknown;
  }

  private long sequence() {
    long value = assignment();
    while (take(",")) {
      value = assignment();
    }
    return value;
  }

  private long assignment() {
    enter();
    int start = skipBlanks();
    String name = text.substring(start, Variables.endOfName(text, start));
    at += name.length();
    String operator = nextOperator();
    boolean isComparison = rank(operator) == 6 || rank(operator) == 7;
    at += operator.length();
    long value;
    if (isName(name) && !isComparison && text.startsWith("=", at)) {
      at++;
      value = assignment();
      value = store(name, operator.isEmpty() ? value : apply(operator, load(name), value));
    } else {
      at = start;
      value = conditional();
    }
    nesting--;
    return value;
  }

  private long conditional() {
    long test = operation(1);
    if (!take("?")) {
      return test;
    }
    boolean wasSkipping = isSkipping;
    isSkipping = wasSkipping || test == 0;
    long then = assignment();
    require(":");
    isSkipping = wasSkipping || test != 0;
    long otherwise = assignment();
    isSkipping = wasSkipping;
    return test != 0 ? then : otherwise;
  }

  private long operation(int leastRank) {
    long value = operand();
    for (String operator = nextOperator(); rank(operator) >= leastRank; operator = nextOperator()) {
      at += operator.length();
      boolean wasSkipping = isSkipping;
      isSkipping |= (operator.equals("&&") && value == 0) || (operator.equals("||") && value != 0);
      long right = operation(rank(operator) + 1);
      isSkipping = wasSkipping;
      value = isSkipping ? 0 : apply(operator, value, right);
    }
    return value;
  }

  private static int rank(String operator) {
    return switch (operator) {
      case "" -> 0;
      case "||" -> 1;
      case "&&" -> 2;
      case "|" -> 3;
      case "^" -> 4;
      case "&" -> 5;
      case "==", "!=" -> 6;
      case "<", "<=", ">", ">=" -> 7;
      case "<<", ">>" -> 8;
      case "+", "-" -> 9;
      case "**" -> 11;
      default -> 10;
    };
  }

  private static long apply(String operator, long left, long right) {
    return switch (operator) {
      case "||" -> truth(left != 0 || right != 0);
      case "&&" -> truth(left != 0 && right != 0);
      case "|" -> left | right;
      case "^" -> left ^ right;
      case "&" -> left & right;
      case "==" -> truth(left == right);
      case "!=" -> truth(left != right);
      case "<" -> truth(left < right);
      case "<=" -> truth(left <= right);
      case ">" -> truth(left > right);
      case ">=" -> truth(left >= right);
      case "<<" -> left << right;
      case ">>" -> left >> right;
      case "+" -> left + right;
      case "-" -> left - right;
      case "*" -> left * right;
      case "/" -> left / right;
      case "%" -> left % right;
      default -> (long) Math.pow((double) left, (double) right);
    };
  }

  private static long truth(boolean isTrue) {
    return isTrue ? 1 : 0;
  }

  private long operand() {
    enter();
    long value;
    int step = take("++") ? 1 : take("--") ? -1 : 0;
    if (step != 0) {
      String name = word();
      value = store(name, load(name) + step);
    } else if (take("-") || take("+") || take("!") || take("~")) {
      char sign = text.charAt(at - 1);
      value = operand();
      value = sign == '-' ? -value : sign == '!' ? truth(value == 0) : sign == '~' ? ~value : value;
    } else if (take("(")) {
      value = sequence();
      require(")");
    } else {
      value = numberOrVariable(word());
    }
    nesting--;
    return value;
  }

  private long numberOrVariable(String word) {
    if (!isName(word)) {
      boolean hasBase = take("#");
      return hasBase ? inBase(word(), word) : TcText.number(word, Long.MAX_VALUE);
    }
    if (take("[")) {
      String key = variables.isAssociative(word) ? word() : Long.toString(sequence());
      require("]");
      String element = variables.find(word, key);
      return number(element == null ? "" : element);
    }
    long value = load(word);
    int step = take("++") ? 1 : take("--") ? -1 : 0;
    return step == 0 ? value : store(word, value + step) - step;
  }

  private static long inBase(String digits, String base) {
    try {
      return Long.parseLong(digits, Integer.parseInt(base));
    } catch (NumberFormatException e) {
      throw new UnreadableException("not a number in that base");
    }
  }

  private long load(String name) {
    return isSkipping ? 0 : number(variables.get(name));
  }

  private static long number(String value) {
    String digits = value.strip();
    if (digits.startsWith("-")) {
      return -TcText.number(digits.substring(1), Long.MAX_VALUE);
    }
    return digits.isEmpty() ? 0 : TcText.number(digits, Long.MAX_VALUE);
  }

  private long store(String name, long value) {
    if (!isSkipping) {
      variables.set(name, Long.toString(value));
    }
    return value;
  }

  private static boolean isName(String word) {
    return !word.isEmpty() && !Character.isDigit(word.charAt(0));
  }

  private String word() {
    int start = skipBlanks();
    at = Variables.endOfName(text, start);
    if (at == start) {
      throw new UnreadableException("an operand is missing");
    }
    return text.substring(start, at);
  }

  private String nextOperator() {
    if (skipBlanks() < text.length()) {
      for (String operator : OPERATORS) {
        if (text.startsWith(operator, at)) {
          return operator;
        }
      }
    }
    return "";
  }

  private void enter() {
    if (++nesting > 2 * ShellLexer.MOST_NESTING) {
      throw new UnreadableException("nested too deeply");
    }
  }

  private void require(String symbol) {
    if (!take(symbol)) {
      throw new UnreadableException(symbol + " is missing");
    }
  }

  private boolean take(String symbol) {
    boolean isNext = text.startsWith(symbol, skipBlanks());
    at += isNext ? symbol.length() : 0;
    return isNext;
  }

  private int skipBlanks() {
    while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
      at++;
    }
    return at;
  }
}
