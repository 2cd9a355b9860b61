package weir.config.tc.shell;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;

/** A script's variables and arguments. A plain variable is an array with one element, number 0. */
final class Variables {
  /** Those that the shell or a login sets. Any other that the script does not set is empty. */
  private static final Set<String> INHERITED =
      Set.of(
          "PATH HOME PWD USER LOGNAME SHELL HOSTNAME RANDOM SECONDS LINENO PPID BASH_SOURCE"
              .split(" ", -1));

  private static final class Variable {
    final Map<String, String> elements = new LinkedHashMap<>();

    /** Stands for every element, once one may or may not have been set. */
    @Nullable String unknown;

    boolean isAssociative;
    boolean isInteger;
    long nextIndex;
  }

  /** What to restore when a function or a subshell ends. A subshell restores all that it set. */
  private record Scope(boolean isSubshell, Map<String, Optional<Variable>> saved) {}

  private final Map<String, Variable> variables = new HashMap<>();
  private final Map<String, String> given;
  private final Deque<Scope> scopes = new ArrayDeque<>();

  /** The names that were read while unset, since they were last taken. */
  final Set<String> readUnset = new LinkedHashSet<>();

  /** The first few that ever were. */
  final Set<String> everUnset = new LinkedHashSet<>();

  /** As readUnset, for those whose default counted, though a caller or a file may set them. */
  final Set<String> tookDefault = new LinkedHashSet<>();

  /** Null where they are not known. */
  @Nullable List<String> arguments;

  /** How often arguments that are not known were shifted, after which $1 is another. */
  int shifts;

  /** The loop or test that makes it uncertain whether, or how often, this place is reached. */
  @Nullable Origin doubt;

  /** Whether a file that was not read may have set any variable. */
  boolean mayHaveOthers;

  CommandStatus lastStatus = CommandStatus.YES;

  /** Starts with the operator's values, which also stand in for what cannot be known. */
  Variables(Map<String, String> given) {
    this.given = given;
    Map.of("IFS", " \t\n", "UID", "0", "EUID", "0", "OPTIND", "1").forEach(this::set);
    given.forEach(this::set);
  }

  static boolean isNameCharacter(char c) {
    return c < 128 && (Character.isLetterOrDigit(c) || c == '_');
  }

  /** The end of the name that starts here, or the start if none does. */
  static int endOfName(String text, int start) {
    int end = start;
    while (end < text.length() && isNameCharacter(text.charAt(end))) {
      end++;
    }
    return end;
  }

  /** The value, which is empty if it is unset. */
  String get(String name) {
    String value = find(name, "0");
    if (value == null && !variables.containsKey(name) && !Character.isDigit(name.charAt(0))) {
      readUnset.add(name);
      if (everUnset.size() < 10) {
        everUnset.add(name);
      }
    }
    return value == null ? "" : value;
  }

  /** Null if it is unset. */
  @Nullable String find(String name, String key) {
    Variable variable = variables.get(name);
    if (variable != null) {
      return variable.unknown != null ? variable.unknown : variable.elements.get(key);
    }
    char first = name.charAt(0);
    if (first == '?' && lastStatus != CommandStatus.MAYBE) {
      return lastStatus == CommandStatus.YES ? "0" : "1";
    } else if (first == '#' && arguments != null) {
      return Integer.toString(arguments.size());
    } else if (first >= '1' && first <= '9' && arguments != null && name.matches("\\d{1,4}")) {
      int index = Integer.parseInt(name) - 1;
      return index < arguments.size() ? arguments.get(index) : null;
    }
    boolean isSpecial = !Character.isLetter(first) && first != '_';
    String label = "$" + name + (isSpecial && shifts > 0 ? " after shift " + shifts : "");
    return isSpecial || mayHaveOthers || INHERITED.contains(name) ? Unknown.of(label) : null;
  }

  /** Whether the script, or its caller, has given it a value. */
  boolean isSet(String name) {
    return variables.containsKey(name) || (arguments != null && Character.isDigit(name.charAt(0)));
  }

  /** An array's elements, or for {@code @} the arguments. */
  List<String> all(String name, boolean asKeys) {
    if (name.equals("@") || name.equals("*")) {
      return arguments == null ? List.of(Unknown.of("$@")) : arguments;
    }
    Variable variable = variables.get(name);
    if (variable == null || variable.unknown != null) {
      String value = get(name);
      return value.isEmpty() ? List.of() : List.of(value);
    }
    List<String> keys = new ArrayList<>(variable.elements.keySet());
    if (!variable.isAssociative) {
      keys.sort((a, b) -> a.length() != b.length() ? a.length() - b.length() : a.compareTo(b));
    }
    return asKeys ? keys : keys.stream().map(variable.elements::get).toList();
  }

  boolean isAssociative(String name) {
    return variables.containsKey(name) && variables.get(name).isAssociative;
  }

  boolean isInteger(String name) {
    return variables.containsKey(name) && variables.get(name).isInteger;
  }

  void set(String name, String value) {
    set(name, "0", value);
  }

  /** Sets an element, or with no key the next one. In doubt, the whole variable becomes unknown. */
  void set(String name, @Nullable String key, String value) {
    Variable variable = writable(name);
    String place = key == null ? Long.toString(variable.nextIndex) : key;
    boolean isKnown = doubt == null && !Unknown.isIn(place);
    if (given.containsKey(name) && (!isKnown || Unknown.isIn(value))) {
      variable.elements.put("0", given.get(name));
    } else if (!isKnown && !(doubt != null && value.equals(variable.elements.get(place)))) {
      String where = doubt == null ? "" : " (line " + doubt.line() + ")";
      variable.unknown = Unknown.of("$" + name + where);
    } else {
      if (doubt == null && variable.nextIndex <= 1 && place.equals("0")) {
        variable.unknown = null;
      }
      variable.elements.put(place, value);
      if (!variable.isAssociative && !place.startsWith("-") && place.length() < 10) {
        variable.nextIndex = Math.max(variable.nextIndex, Long.parseLong(place) + 1);
      }
    }
  }

  /** Makes it an empty array, or in doubt an unknown one. */
  void clear(String name) {
    if (doubt != null) {
      set(name, Unknown.of(name));
    } else {
      Variable variable = writable(name);
      variable.elements.clear();
      variable.unknown = null;
      variable.nextIndex = 0;
    }
  }

  void declare(String name, boolean isAssociative, boolean isInteger) {
    Variable variable = writable(name);
    variable.isAssociative |= isAssociative;
    variable.isInteger |= isInteger;
  }

  void makeLocal(String name) {
    Scope scope = scopes.peek();
    if (scope != null && !scope.saved().containsKey(name)) {
      scope.saved().put(name, Optional.ofNullable(variables.get(name)));
      variables.put(name, new Variable());
    }
  }

  /** Runs the body, and then undoes its local variables, or for a subshell all of them. */
  <T> T inScope(boolean isSubshell, Supplier<T> body) {
    var scope = new Scope(isSubshell, new HashMap<>());
    scopes.push(scope);
    T result = body.get();
    scopes.pop();
    scope.saved().forEach((name, old) -> variables.compute(name, (key, now) -> old.orElse(null)));
    return result;
  }

  private Variable writable(String name) {
    for (Scope scope : scopes) {
      if (scope.saved().containsKey(name)) {
        break;
      } else if (scope.isSubshell()) {
        Variable old = variables.get(name);
        scope.saved().put(name, Optional.ofNullable(old));
        variables.put(name, old == null ? new Variable() : copy(old));
        break;
      }
    }
    return variables.computeIfAbsent(name, unused -> new Variable());
  }

  private static Variable copy(Variable old) {
    var copy = new Variable();
    copy.elements.putAll(old.elements);
    copy.isAssociative = old.isAssociative;
    copy.unknown = old.unknown;
    copy.isInteger = old.isInteger;
    copy.nextIndex = old.nextIndex;
    return copy;
  }
}
