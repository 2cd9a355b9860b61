package weir.config.hocon;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Bounds what substitutions expand to, before the library expands them: forty lines that each
 * double the one before would take all the memory of a running daemon.
 */
public final class Substitutions {
  private static final int MAX_DEPTH = 64;

  /** The library's time to resolve appends grows much faster than their number. */
  static final int MAX_APPENDS = 100;

  static final String TOO_MANY_APPENDS =
      "more than the limit of " + MAX_APPENDS + " appends; write one list";

  private static final double IN_PROGRESS = -1;
  private static final String QUOTED = "\"(?:[^\"\\\\]++|\\\\.)*+\"";
  private static final Pattern TOKEN =
      Pattern.compile(QUOTED + "|[\\[\\]{}]|\\$\\{\\??((?:[^\"}]++|" + QUOTED + ")++)}");

  private final ConfigObject root;
  private final IdentityHashMap<ConfigValue, Double> sizes = new IdentityHashMap<>();
  private final Map<String, ConfigValue> targets = new HashMap<>();
  private final Set<String> variables = new HashSet<>();

  private int appends;
  private int doublings;

  public Substitutions(ConfigObject root) {
    this.root = root;
  }

  /** The top-level keys that something refers to. They are the operator's own, and not misspelt. */
  public Set<String> variables() {
    return variables;
  }

  public void requireBounded(long maxChars) {
    double chars = size(root, 0);
    if (Math.scalb(chars, doublings) > maxChars) {
      ConfigValue largest =
          Collections.max(children(root), Comparator.comparingDouble(value -> size(value, 0)));
      throw new ConfigException.Parse(
          largest.origin(),
          "substitutions could expand past the limit of " + (maxChars >> 20) + " MB; use fewer");
    }
  }

  private double size(ConfigValue value, int depth) {
    Double known = sizes.putIfAbsent(value, IN_PROGRESS);
    if (known != null && known < 0) {
      throw new ConfigException.Parse(value.origin(), "substitutions form a loop here");
    }
    if (known != null) {
      return known;
    }
    if (depth > MAX_DEPTH) {
      throw new ConfigException.Parse(
          value.origin(), "substitutions nest deeper than the limit of " + MAX_DEPTH);
    }
    List<ConfigValue> children = children(value);
    double chars = children.isEmpty() ? expandedSize(value, depth) : 0;
    for (ConfigValue child : children) {
      chars += size(child, depth + 1);
    }
    sizes.put(value, chars);
    return chars;
  }

  /**
   * A key that is set several times renders as its values, with commas between. One that starts
   * with the key's earlier value appends to it. Any other use of the earlier value may double it.
   */
  private double expandedSize(ConfigValue value, int depth) {
    String text = value.render(ConfigRenderOptions.concise());
    double chars = text.length();
    int brackets = 0;
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      char first = text.charAt(token.start());
      brackets += first == '[' || first == '{' ? 1 : first == ']' || first == '}' ? -1 : 0;
      ConfigValue target =
          first == '$' ? targets.computeIfAbsent(token.group(1), this::find) : null;
      if (target != value) {
        chars += target == null ? 0 : size(target, depth + 1);
      } else if (brackets > 0 || (token.start() > 0 && text.charAt(token.start() - 1) != ',')) {
        doublings++;
      } else if (++appends > MAX_APPENDS) {
        throw new ConfigException.Parse(value.origin(), TOO_MANY_APPENDS);
      }
    }
    return chars;
  }

  /** An included file's paths get the prefix of where it stands, and fall back to the bare path. */
  private @Nullable ConfigValue find(String path) {
    List<String> keys = ConfigUtil.splitPath(path);
    for (int first = 0; first < keys.size(); first++) {
      ConfigValue value = root;
      for (int i = first; i < keys.size() && value != null && isOpen(value); i++) {
        value = ((ConfigObject) value).get(keys.get(i));
      }
      if (value != null) {
        variables.add(keys.get(first));
        return value;
      }
    }
    return null;
  }

  private static List<ConfigValue> children(ConfigValue value) {
    return isOpen(value) ? List.copyOf(((ConfigObject) value).values()) : List.of();
  }

  /** Whether this is an object whose keys are known before substitution. */
  private static boolean isOpen(ConfigValue value) {
    try {
      return value instanceof ConfigObject object && !object.isEmpty();
    } catch (ConfigException.NotResolved e) {
      return false;
    }
  }
}
