package weir.config.tc.shell;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.tc.TcInputException;
import weir.config.tc.state.TcText;

/**
 * A script's variables, and the expansion of words with them.
 *
 * <p>What only running the script could tell expands to a marker. It travels through assignments
 * like any text, and matters only if it arrives in a tc command.
 */
final class Variables {
  static final String UNKNOWN = "\0";

  /** Parts the fields of a word, where an unquoted value held blanks. */
  private static final String GAP = "\1";

  private static final int MOST_WORD_CHARS = 1 << 16;
  private static final Pattern WITH_DEFAULT =
      Pattern.compile("(\\w+)(:?)([-=?])(.*)", Pattern.DOTALL);

  private final Map<String, String> values = new HashMap<>();
  private Map<String, Optional<String>> shadowed = new HashMap<>();

  /** Null outside a function: the script's own arguments are not known. */
  @Nullable List<String> arguments;

  static boolean isKnown(String text) {
    return !text.contains(UNKNOWN);
  }

  static boolean isNameCharacter(char c) {
    return c < 128 && (Character.isLetterOrDigit(c) || c == '_');
  }

  String get(String name) {
    if (arguments != null && name.matches("[1-9]")) {
      int index = Integer.parseInt(name) - 1;
      return index < arguments.size() ? arguments.get(index) : "";
    }
    if (arguments != null && name.matches("[@*#]")) {
      return name.equals("#") ? Integer.toString(arguments.size()) : String.join(GAP, arguments);
    }
    return values.getOrDefault(name, UNKNOWN);
  }

  void set(String name, String value) {
    values.put(name, value);
  }

  /** Follows a function's body with its arguments, and then undoes its local variables. */
  void call(List<String> callArguments, Runnable body) {
    List<String> outerArguments = arguments;
    Map<String, Optional<String>> outerShadowed = shadowed;
    arguments = callArguments;
    shadowed = new HashMap<>();
    body.run();
    shadowed.forEach((name, old) -> values.compute(name, (key, local) -> old.orElse(null)));
    arguments = outerArguments;
    shadowed = outerShadowed;
  }

  void makeLocal(String name) {
    shadowed.putIfAbsent(name, Optional.ofNullable(values.get(name)));
  }

  /** The word as one value, as in an assignment. */
  String value(String word) {
    return expand(word, false, 0).replace(GAP, " ");
  }

  /** The word as the arguments that it gives. */
  List<String> fields(String word) {
    List<String> fields = new ArrayList<>(List.of(expand(word, false, 0).split(GAP, -1)));
    fields.removeIf(field -> field.isEmpty() && !word.matches("\".*\"|''"));
    return fields;
  }

  private String expand(String word, boolean isQuoted, int nesting) {
    var text = new StringBuilder();
    int at = 0;
    while (at < word.length()) {
      if (text.length() > MOST_WORD_CHARS || nesting > ShellLexer.MOST_NESTING) {
        throw new TcInputException(
            "a word grows past " + MOST_WORD_CHARS + " characters, or nests too deeply");
      }
      char c = word.charAt(at);
      int end = at + 1;
      if (c == '\\' && end < word.length()) {
        text.append(word.charAt(end++));
      } else if (!isQuoted && (c == '"' || c == '\'')) {
        end = ShellLexer.endOfPart(word, at, 0);
        String inner = word.substring(at + 1, end - 1);
        text.append(c == '"' ? expand(inner, true, nesting + 1) : inner);
      } else if (c == '`' || (c == '$' && end < word.length())) {
        end = endOfSubstitution(word, at);
        String value = substitute(word.substring(at, end), nesting + 1);
        text.append(isQuoted ? value : value.replaceAll("\\s+", GAP));
      } else {
        text.append(c);
      }
      at = end;
    }
    return text.toString();
  }

  private static int endOfSubstitution(String word, int start) {
    if (word.charAt(start) == '`') {
      return ShellLexer.endOfPart(word, start, 0);
    }
    if (ShellLexer.opensSubstitution(word, start)) {
      return ShellLexer.endOfPart(word, start + 1, 0);
    }
    char first = word.charAt(start + 1);
    int end = start + 2;
    if (isNameCharacter(first) && !Character.isDigit(first)) {
      while (end < word.length() && isNameCharacter(word.charAt(end))) {
        end++;
      }
    }
    return end;
  }

  private String substitute(String part, int nesting) {
    int last = part.length() - 1;
    if (part.startsWith("$((") || part.startsWith("$[")) {
      return Arithmetic.evaluate(expand(part.substring(2, last), true, nesting), this::get);
    }
    if (part.startsWith("$(") || part.startsWith("`")) {
      String command = part.substring(part.startsWith("`") ? 1 : 2, last);
      return output(expand(command, false, nesting).replace(GAP, " ").strip());
    }
    return part.startsWith("${")
        ? parameter(part.substring(2, last), nesting)
        : get(part.substring(1));
  }

  private String parameter(String text, int nesting) {
    Matcher form = WITH_DEFAULT.matcher(text);
    if (!form.matches() || form.group(3).equals("?")) {
      return get(form.matches() ? form.group(1) : text);
    }
    String name = form.group(1);
    String value = get(name);
    boolean isUnset = !values.containsKey(name) && (arguments == null || !name.matches("\\d"));
    if (isUnset || (value.isEmpty() && !form.group(2).isEmpty())) {
      value = expand(form.group(4), false, nesting).replace(GAP, " ");
      if (form.group(3).equals("=")) {
        set(name, value);
      }
    }
    return value;
  }

  /** What a command prints, for the few whose answer follows from their arguments. */
  private String output(String command) {
    Matcher lookup = Pattern.compile("(?:which|command -v|type -p) (\\w+)").matcher(command);
    Matcher hex = Pattern.compile("printf %x (\\d{1,9})").matcher(command);
    if (lookup.matches()) {
      return lookup.group(1);
    }
    if (hex.matches()) {
      return Long.toHexString(TcText.number(hex.group(1), Long.MAX_VALUE));
    }
    return command.startsWith("expr ")
        ? Arithmetic.evaluate(command.substring("expr ".length()), name -> UNKNOWN)
        : UNKNOWN;
  }
}
