package weir.release;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Every configuration key and keyword, from the choices that the reader offers for a wrong one. */
final class KeyFacts {
  private static final int MAX_DEPTH = 6;
  private static final String WRONG = "zzzzzzzz";
  private static final Pattern KEYS = Pattern.compile("key \"" + WRONG + "\".*choices are (.*)");
  private static final Pattern WORDS = Pattern.compile(WRONG + "\" is unknown; .*choices are (.*)");

  private final Method read;
  private final Set<String> facts = new TreeSet<>();

  private KeyFacts(ClassLoader weir) throws ReflectiveOperationException {
    read = weir.loadClass("weir.config.ConfigReader").getMethod("read", String.class, String.class);
  }

  static Set<String> of(ClassLoader weir) throws ReflectiveOperationException {
    var keys = new KeyFacts(weir);
    keys.addSection(List.of());
    return keys.facts;
  }

  private void addSection(List<String> path) throws IllegalAccessException {
    for (String key : choices(KEYS, path, WRONG + " = 1")) {
      List<String> inner = new ArrayList<>(path);
      inner.add(key);
      String fact = "key " + String.join(".", inner);
      facts.add(fact);
      choices(WORDS, path, key + " = " + WRONG).forEach(word -> facts.add(fact + " = " + word));
      if (inner.size() < MAX_DEPTH) {
        addSection(inner);
      }
    }
  }

  /** A plain value at each level keeps an object from being taken for a map of named ones. */
  private List<String> choices(Pattern advice, List<String> path, String line)
      throws IllegalAccessException {
    var text = new StringBuilder();
    path.forEach(key -> text.append(key).append(" {\nyyyyyyyy = 1\n"));
    text.append(line).append("\n}".repeat(path.size()));
    try {
      read.invoke(null, "probe.conf", text.toString());
      return List.of();
    } catch (InvocationTargetException refused) {
      Matcher choices = advice.matcher(String.valueOf(refused.getCause().getMessage()));
      return choices.find() ? List.of(choices.group(1).split(", ")) : List.of();
    }
  }
}
