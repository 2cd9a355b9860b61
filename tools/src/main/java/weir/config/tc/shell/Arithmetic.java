package weir.config.tc.shell;

import java.util.List;
import java.util.function.UnaryOperator;
import weir.config.tc.TcInputException;
import weir.config.tc.state.TcText;

/** The shell's integer arithmetic: {@code + - * / % << >>}, brackets, numbers and variables. */
final class Arithmetic {
  private static final List<List<String>> OPERATORS_BY_RANK =
      List.of(List.of("<<", ">>"), List.of("+", "-"), List.of("*", "/", "%"));

  private final String text;
  private final UnaryOperator<String> variables;
  private int at;

  private Arithmetic(String text, UnaryOperator<String> variables) {
    this.text = text.replaceAll("\\s", "");
    this.variables = variables;
  }

  /** The value, or {@link Variables#UNKNOWN} for anything more than that. */
  static String evaluate(String text, UnaryOperator<String> variables) {
    var arithmetic = new Arithmetic(text, variables);
    try {
      long value = arithmetic.operation(0, 0);
      boolean isWhole = arithmetic.at == arithmetic.text.length();
      boolean hasEffect = text.contains("++") || text.contains("--");
      return isWhole && !hasEffect ? Long.toString(value) : Variables.UNKNOWN;
    } catch (TcInputException | ArithmeticException beyondUs) {
      return Variables.UNKNOWN;
    }
  }

  private long operation(int rank, int nesting) {
    if (rank == OPERATORS_BY_RANK.size()) {
      return operand(nesting);
    }
    long value = operation(rank + 1, nesting);
    for (String operator = take(rank); !operator.isEmpty(); operator = take(rank)) {
      long right = operation(rank + 1, nesting);
      value =
          switch (operator) {
            case "<<" -> value << right;
            case ">>" -> value >> right;
            case "+" -> value + right;
            case "-" -> value - right;
            case "*" -> value * right;
            case "/" -> value / right;
            default -> value % right;
          };
    }
    return value;
  }

  private long operand(int nesting) {
    if (nesting > ShellLexer.MOST_NESTING) {
      throw new TcInputException("nested too deeply");
    }
    if (take("-")) {
      return -operand(nesting + 1);
    }
    if (take("(")) {
      long value = operation(0, nesting + 1);
      if (!take(")")) {
        throw new TcInputException("an open bracket");
      }
      return value;
    }
    int start = at;
    while (at < text.length() && Variables.isNameCharacter(text.charAt(at))) {
      at++;
    }
    String word = text.substring(start, at);
    return TcText.number(word.matches("\\d.*") ? word : variables.apply(word), Long.MAX_VALUE);
  }

  private String take(int rank) {
    return OPERATORS_BY_RANK.get(rank).stream().filter(this::take).findFirst().orElse("");
  }

  private boolean take(String symbol) {
    boolean isNext = text.startsWith(symbol, at);
    at += isNext ? symbol.length() : 0;
    return isNext;
  }
}
