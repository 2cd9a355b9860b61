package weir.config.tc.shell;

import java.util.List;
import java.util.Set;
import weir.config.tc.shell.ShellLexer.Token;

/** Words of the form {@code NAME=value}, for variables, elements and whole arrays. */
final class Assignments {
  static final Set<String> DECLARERS = Set.of("export", "local", "readonly", "declare", "typeset");

  private final Variables variables;
  private final Expansion expansion;

  Assignments(Shell shell) {
    variables = shell.variables;
    expansion = shell.expansion;
  }

  static boolean isAssignment(String word) {
    return equalsSign(word) > 0;
  }

  /** A command such as {@code local -a x=(1 2) y}. */
  void declare(List<String> words) {
    var flags = new StringBuilder();
    for (String word : words.subList(1, words.size())) {
      String name = word.substring(0, Variables.endOfName(word, 0));
      if (word.startsWith("-")) {
        flags.append(word);
      } else if (name.isEmpty()) {
        expansion.fields(word).stream().filter(Assignments::isAssignment).forEach(this::assign);
      } else {
        boolean isLocal = !words.get(0).matches("export|readonly") && flags.indexOf("g") < 0;
        declare(name, word, isLocal, flags.toString());
      }
    }
  }

  /** Sets a variable for the scope in hand. Its value may use the one that it hides. */
  void assignLocally(String word) {
    declare(word.substring(0, Variables.endOfName(word, 0)), word, true, "");
  }

  private void declare(String name, String word, boolean isLocal, String flags) {
    boolean isPlain = word.startsWith(name + "=") && !word.startsWith(name + "=(");
    String value = isPlain ? expansion.value(word.substring(name.length() + 1)) : "";
    if (isLocal) {
      variables.makeLocal(name);
    }
    if (flags.contains("A") || flags.contains("i")) {
      variables.declare(name, flags.contains("A"), flags.contains("i"));
    }
    if (flags.contains("n")) {
      variables.set(name, Unknown.of("?"), "");
    } else if (isPlain) {
      set(name, "0", value);
    } else if (isAssignment(word)) {
      assign(word);
    }
  }

  void assign(String word) {
    int sign = equalsSign(word);
    String name = word.substring(0, Variables.endOfName(word, 0));
    boolean appends = word.charAt(sign - 1) == '+';
    String text = word.substring(sign + 1);
    if (text.startsWith("(") && text.endsWith(")")) {
      assignArray(name, text.substring(1, text.length() - 1), appends);
      return;
    }
    String index = word.substring(name.length(), sign - (appends ? 1 : 0));
    String key = index.isEmpty() ? "0" : key(name, index);
    String old = appends ? variables.find(name, key) : null;
    String joint = variables.isInteger(name) ? "+" : "";
    set(name, key, (old == null ? "" : old + joint) + expansion.value(text));
  }

  private void set(String name, String key, String value) {
    variables.set(
        name, key, variables.isInteger(name) ? Arithmetic.evaluate(value, variables) : value);
  }

  private void assignArray(String name, String list, boolean appends) {
    List<Token> tokens = new ShellLexer(list).tokens();
    List<String> words =
        tokens.stream()
            .filter(t -> t.kind() == ShellLexer.TokenKind.WORD)
            .map(Token::text)
            .toList();
    List<List<String>> values =
        words.stream()
            .map(w -> isAssignment("a" + w) ? List.<String>of() : expansion.fields(w))
            .toList();
    if (!appends) {
      variables.clear(name);
    }
    for (int i = 0; i < words.size(); i++) {
      if (words.get(i).startsWith("[") && isAssignment(name + words.get(i))) {
        assign(name + words.get(i));
      } else if (Unknown.isIn(values.get(i)) || variables.isAssociative(name)) {
        variables.set(name, Unknown.of("?"), "");
      } else {
        List<String> fields =
            values.get(i).isEmpty() ? expansion.fields(words.get(i)) : values.get(i);
        fields.forEach(value -> variables.set(name, null, value));
      }
    }
  }

  private String key(String name, String bracketed) {
    return ParameterExpansion.key(
        name, bracketed.substring(1, bracketed.length() - 1), variables, expansion);
  }

  /** Where the sign of an assignment is, or -1 if the word is none. */
  private static int equalsSign(String word) {
    int at = Variables.endOfName(word, 0);
    if (at == 0 || Character.isDigit(word.charAt(0))) {
      return -1;
    }
    if (word.startsWith("[", at)) {
      int close = word.contains("]=") ? word.indexOf("]=") : word.indexOf("]+=");
      at = close < at ? at : close + 1;
    }
    at += word.startsWith("+", at) ? 1 : 0;
    return word.startsWith("=", at) ? at : -1;
  }
}
