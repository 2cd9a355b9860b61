package weir.config.tc.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import weir.config.account.UnreadableException;

/** Turns a script's words into text: quotes, variables, arithmetic and the output of commands. */
final class Expansion {
  private final Variables variables;
  private final Budget budget;
  private final UnaryOperator<String> commandOutput;
  private final ParameterExpansion parameters;
  private int nesting;

  private enum Mode {
    /** Unquoted values are split at the characters of IFS. */
    FIELDS,
    VALUE,
    /** Quoted characters get a backslash, so that they match only themselves. */
    PATTERN
  }

  Expansion(
      Variables variables, Budget budget, Patterns patterns, UnaryOperator<String> commandOutput) {
    this.variables = variables;
    this.budget = budget;
    this.commandOutput = commandOutput;
    parameters = new ParameterExpansion(variables, this, patterns);
  }

  /** The arguments that the word gives. */
  List<String> fields(String word) {
    if (isPlain(word)) {
      return List.of(word);
    }
    var result = new Result(Mode.FIELDS);
    for (String each : Braces.expand(word, budget)) {
      expand(each, false, result);
      result.endField();
    }
    return result.fields;
  }

  /** The word as one value, as in an assignment. */
  String value(String word) {
    return isPlain(word) ? word : text(word, Mode.VALUE, false);
  }

  String pattern(String word) {
    return text(word, Mode.PATTERN, false);
  }

  /** A here-document, in which quotes are plain text. */
  String document(String body) {
    return text(body, Mode.VALUE, true);
  }

  String arithmetic(String expression) {
    return Arithmetic.evaluate(document(expression).replace("\"", ""), variables);
  }

  /** Splits text as {@code read} does, with all that is left in the last of so many fields. */
  List<String> split(String text, int most) {
    var result = new Result(Mode.FIELDS);
    result.split(text, most);
    result.endField();
    return result.fields;
  }

  private static boolean isPlain(String word) {
    for (int i = 0; i < word.length(); i++) {
      if ("$`\"'\\{".indexOf(word.charAt(i)) >= 0) {
        return false;
      }
    }
    return true;
  }

  private String text(String word, Mode mode, boolean isQuoted) {
    var result = new Result(mode);
    expand(word, isQuoted, result);
    return result.field.toString();
  }

  private void expand(String word, boolean isQuoted, Result result) {
    if (++nesting > ShellLexer.MOST_NESTING) {
      throw new UnreadableException("a word is nested too deeply");
    }
    int at = 0;
    while (at < word.length()) {
      char c = word.charAt(at);
      char next = at + 1 < word.length() ? word.charAt(at + 1) : ' ';
      int end = at + 1;
      if (c == '\\' && end < word.length() && (!isQuoted || "$`\"\\\n".indexOf(next) >= 0)) {
        result.add(next == '\n' ? "" : String.valueOf(next), true);
        end++;
      } else if (!isQuoted && c == '$' && next == '\'') {
        end = ShellLexer.endOfPart(word, at + 1, 0);
        result.add(Printing.unescaped(word.substring(at + 2, end - 1)), true);
      } else if (!isQuoted && (c == '"' || c == '\'')) {
        end = ShellLexer.endOfPart(word, at, 0);
        String inner = word.substring(at + 1, end - 1);
        if (c == '"' && !inner.isEmpty()) {
          expand(inner, true, result);
        } else {
          result.add(inner, true);
        }
      } else if (c == '`' || (c == '$' && startsSubstitution(next))) {
        end = endOfSubstitution(word, at);
        result.addAll(substitute(word.substring(at, end)), isQuoted);
      } else if (isQuoted || c != '$' || next != '"') {
        result.add(String.valueOf(c), isQuoted);
      }
      at = end;
    }
    nesting--;
  }

  private static boolean startsSubstitution(char c) {
    return Variables.isNameCharacter(c) || "({[@*#?$!-".indexOf(c) >= 0;
  }

  private static int endOfSubstitution(String word, int start) {
    if (word.charAt(start) == '`') {
      return ShellLexer.endOfPart(word, start, 0);
    }
    if (ShellLexer.opensSubstitution(word, start)) {
      return ShellLexer.endOfPart(word, start + 1, 0);
    }
    boolean isDigit = Character.isDigit(word.charAt(start + 1));
    return isDigit ? start + 2 : Math.max(start + 2, Variables.endOfName(word, start + 1));
  }

  private List<String> substitute(String part) {
    int last = part.length() - 1;
    if (part.startsWith("$[") || (part.startsWith("$((") && part.endsWith("))"))) {
      return List.of(arithmetic(part.substring(2, last)));
    }
    if (part.startsWith("$(") || part.startsWith("`")) {
      String command =
          part.startsWith("`")
              ? part.substring(1, last).replaceAll("\\\\([$`\\\\])", "$1")
              : part.substring(2, last);
      String output = commandOutput.apply(command);
      int end = output.length();
      while (end > 0 && output.charAt(end - 1) == '\n') {
        end--;
      }
      return List.of(Unknown.isIn(output) ? label(part, output, end) : output.substring(0, end));
    }
    return parameters.expand(part.startsWith("${") ? part.substring(2, last) : part.substring(1));
  }

  /** Output that is not known at all goes by the command that made it. */
  private static String label(String part, String output, int end) {
    return output.startsWith(Unknown.MARK + "$") ? output.substring(0, end) : Unknown.of(part);
  }

  /** The fields of a word as they grow. */
  private final class Result {
    final Mode mode;
    final List<String> fields = new ArrayList<>();
    final StringBuilder field = new StringBuilder();
    boolean hasField;

    Result(Mode mode) {
      this.mode = mode;
    }

    void add(String text, boolean isQuoted) {
      field.append(
          mode == Mode.PATTERN && isQuoted ? text.replaceAll("\\p{Punct}", "\\\\$0") : text);
      hasField = true;
      budget.spendChars(text.length(), field.length());
    }

    void addAll(List<String> values, boolean isQuoted) {
      for (int i = 0; i < values.size(); i++) {
        if (i > 0 && mode == Mode.FIELDS) {
          endField();
        } else if (i > 0) {
          add(" ", false);
        }
        if (isQuoted || mode != Mode.FIELDS) {
          add(values.get(i), isQuoted);
        } else {
          split(values.get(i), Integer.MAX_VALUE);
        }
      }
    }

    void split(String text, int most) {
      String separators = variables.get("IFS");
      if (Unknown.isIn(separators)) {
        add(separators, false);
        return;
      }
      budget.spendChars(text.length(), field.length() + text.length());
      boolean isInLabel = false;
      boolean endedAtBlank = false;
      for (int i = 0; i < text.length(); i++) {
        char c = text.charAt(i);
        isInLabel ^= c == Unknown.MARK;
        boolean separates = !isInLabel && separators.indexOf(c) >= 0;
        boolean isBlank = Character.isWhitespace(c);
        if (fields.size() == most - 1 && !(separates && (isBlank || endedAtBlank))) {
          add(
              separators.contains(" ") ? text.substring(i).stripTrailing() : text.substring(i),
              false);
          return;
        } else if (!separates) {
          field.append(c);
          hasField = true;
          endedAtBlank = false;
        } else {
          hasField |= !isBlank && !endedAtBlank;
          endedAtBlank = isBlank && (hasField || endedAtBlank);
          endField();
        }
      }
    }

    void endField() {
      if (hasField) {
        fields.add(field.toString());
        field.setLength(0);
        hasField = false;
      }
    }
  }
}
