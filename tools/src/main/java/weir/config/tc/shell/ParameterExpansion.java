package weir.config.tc.shell;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;

/** What may stand between <code>${</code> and <code>}</code>: a variable, and what to do to it. */
final class ParameterExpansion {
  private final Variables variables;
  private final Expansion expansion;
  private final Patterns patterns;

  ParameterExpansion(Variables variables, Expansion expansion, Patterns patterns) {
    this.variables = variables;
    this.expansion = expansion;
    this.patterns = patterns;
  }

  /** One value, or several for {@code @}. */
  List<String> expand(String text) {
    boolean hasSign = text.length() > 1 && (text.startsWith("#") || text.startsWith("!"));
    int start = hasSign ? 1 : 0;
    int end = Math.max(Variables.endOfName(text, start), Math.min(start + 1, text.length()));
    String name = text.substring(start, end);
    String index = name.equals("@") || name.equals("*") ? name : "";
    if (text.startsWith("[", end)) {
      int close = ShellLexer.endOfPart(text, end, 0);
      index = text.substring(end + 1, close - 1);
      end = close;
    }
    String operation = text.substring(end);
    if (name.isEmpty()) {
      return unknown(text);
    }
    boolean isAll = index.equals("@") || index.equals("*");
    if (!hasSign && operation.length() > 0 && isDefault(operation)) {
      return withDefault(name, index, operation);
    }
    List<String> values =
        isAll
            ? variables.all(name, hasSign && text.startsWith("!"))
            : List.of(element(name, index));
    if (Unknown.isIn(values)) {
      return hasSign || !operation.isEmpty() ? unknown(text) : values;
    } else if (hasSign && text.startsWith("#")) {
      return List.of(Integer.toString(isAll ? values.size() : values.get(0).length()));
    } else if (hasSign && !isAll) {
      String other = values.get(0);
      boolean isName = !other.isEmpty() && Variables.endOfName(other, 0) == other.length();
      return isName ? expand(other + operation) : unknown(text);
    } else if (operation.startsWith(":")) {
      return slice(name, values, isAll, operation);
    }
    values = operation.isEmpty() ? values : values.stream().map(v -> edit(v, operation)).toList();
    return index.equals("*") ? List.of(String.join(joint(), values)) : values;
  }

  /** The key of an element: text for an associative array, and otherwise arithmetic. */
  static String key(String name, String index, Variables variables, Expansion expansion) {
    return variables.isAssociative(name) ? expansion.value(index) : expansion.arithmetic(index);
  }

  private String joint() {
    String separators = variables.get("IFS");
    return separators.isEmpty() || Unknown.isIn(separators)
        ? separators
        : separators.substring(0, 1);
  }

  private String element(String name, String index) {
    if (index.isEmpty()) {
      return variables.get(name);
    }
    String key = key(name, index, variables, expansion);
    if (Unknown.isIn(key) || (key.startsWith("-") && !variables.isAssociative(name))) {
      return Unknown.of("${" + name + "[" + index + "]}");
    }
    String value = variables.find(name, key);
    return value == null ? "" : value;
  }

  private static boolean isDefault(String operation) {
    int sign = operation.startsWith(":") ? 1 : 0;
    return sign < operation.length() && "-=?+".indexOf(operation.charAt(sign)) >= 0;
  }

  /** What the script would fall back on counts, also for an argument that is not known. */
  private List<String> withDefault(String name, String index, String operation) {
    int sign = operation.startsWith(":") ? 1 : 0;
    char kind = operation.charAt(sign);
    boolean isAll = index.equals("@") || index.equals("*");
    boolean isSet = variables.isSet(name) || (isAll && variables.arguments != null);
    if (kind == '?' && !isSet) {
      return List.of(Unknown.of("$" + name));
    }
    List<String> values =
        !isSet ? List.of() : isAll ? variables.all(name, false) : List.of(element(name, index));
    boolean isMissing = values.isEmpty() || (sign == 1 && String.join("", values).isEmpty());
    if (kind == '+' && Unknown.isIn(values)) {
      return values;
    } else if (kind == '+' ? isMissing : !isMissing || kind == '?') {
      return kind == '+' ? List.of("") : values;
    }
    if (!isSet && (variables.mayHaveOthers || Character.isDigit(name.charAt(0)))) {
      variables.tookDefault.add(name);
    }
    String value = expansion.value(operation.substring(sign + 1));
    if (kind == '=') {
      variables.set(name, value);
    }
    return List.of(value);
  }

  private List<String> slice(String name, List<String> values, boolean isAll, String operation) {
    List<String> bounds =
        List.of(operation.substring(1).split(":", 2)).stream().map(expansion::arithmetic).toList();
    if (Unknown.isIn(bounds)) {
      return unknown(name + operation);
    }
    long size = isAll ? values.size() : values.get(0).length();
    long offset = Long.parseLong(bounds.get(0));
    long from = offset < 0 ? size + offset : offset - (name.matches("[@*]") && offset > 0 ? 1 : 0);
    long length = bounds.size() == 1 ? size : Math.min(size, Long.parseLong(bounds.get(1)));
    int first = (int) (from < 0 ? size : Math.min(from, size));
    int end = (int) Math.max(first, Math.min(size, length < 0 ? size + length : first + length));
    return isAll ? values.subList(first, end) : List.of(values.get(0).substring(first, end));
  }

  private String edit(String value, String operation) {
    char sign = operation.charAt(0);
    boolean isDoubled = operation.length() > 1 && operation.charAt(1) == sign;
    String rest = operation.substring(isDoubled ? 2 : 1);
    if ((sign == '^' || sign == ',') && isDoubled && rest.isEmpty()) {
      return sign == '^' ? value.toUpperCase(Locale.ROOT) : value.toLowerCase(Locale.ROOT);
    }
    List<String> parts = sign == '/' ? List.of(rest.split("(?<!\\\\)/", 2)) : List.of(rest);
    String pattern = expansion.pattern(parts.get(0));
    if ("#%/".indexOf(sign) < 0 || Unknown.isIn(pattern) || parts.get(0).matches("[#%].+")) {
      return Unknown.of("${..." + operation + "}");
    }
    Matcher matcher = patterns.glob(pattern, value);
    if (sign == '/') {
      String with =
          Matcher.quoteReplacement(parts.size() == 1 ? "" : expansion.value(parts.get(1)));
      return pattern.isEmpty()
          ? value
          : isDoubled ? matcher.replaceAll(with) : matcher.replaceFirst(with);
    }
    for (int i = 0; i <= value.length(); i++) {
      int cut = (sign == '#') == isDoubled ? value.length() - i : i;
      if (sign == '#'
          ? matcher.region(0, cut).matches()
          : matcher.region(cut, value.length()).matches()) {
        return sign == '#' ? value.substring(cut) : value.substring(0, cut);
      }
    }
    return value;
  }

  private static List<String> unknown(String text) {
    return List.of(Unknown.of("${" + text + "}"));
  }
}
