package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.quote;

import com.typesafe.config.ConfigList;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueType;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Wording;

/**
 * One HOCON object, read key by key. The keys that its reader asks for are the known ones, and any
 * other is refused with the nearest of them.
 *
 * <p>A parser is a function of the value's text that throws {@link BadInputException}. The error is
 * recorded with its line and the key counts as unset, so that one reading finds every error.
 */
public final class Section {
  /** What users of tc, CAKE and RouterOS write, and the key that means the same here. */
  private static final Map<String, String> PEERS_KEYS =
      Map.of(
          "rate", "min",
          "ceil", "max",
          "limit-at", "min",
          "max-limit", "max",
          "quantum", "weight",
          "bandwidth", "rate");

  private final Hocon document;
  private final ConfigObject object;
  private final String path;
  private final Origin outer;
  private final Set<String> variables;
  private final Set<String> known = new LinkedHashSet<>();
  private final Map<String, String> missingExamples = new LinkedHashMap<>(0);

  Section(Hocon document, ConfigObject object, String path, Origin outer, Set<String> variables) {
    this.document = document;
    this.object = object;
    this.path = path;
    this.outer = outer;
    this.variables = variables;
  }

  public Origin origin() {
    return path.isEmpty() ? outer : originOf(object);
  }

  /** Where the key is set, or else where this section is. */
  public Origin origin(String key) {
    ConfigValue value = object.get(key);
    if (value == null) {
      return origin();
    }
    return isScalar(value) ? originOf(value) : document.originOfKey(key, originOf(value));
  }

  public boolean has(String key) {
    return value(key) != null;
  }

  public boolean isObject(String key) {
    return value(key) instanceof ConfigObject;
  }

  @API(status = INTERNAL)
  public boolean isEmpty() {
    return object.values().stream().allMatch(value -> value.valueType() == ConfigValueType.NULL);
  }

  @API(status = INTERNAL)
  public boolean isEmptyList(String key) {
    return value(key) instanceof ConfigList list && list.isEmpty();
  }

  @API(status = INTERNAL)
  public Set<String> keys() {
    return object.keySet();
  }

  /** Whether a substitution refers to this top-level key. */
  @API(status = INTERNAL)
  public boolean isVariable(String key) {
    return variables.contains(key);
  }

  /** Null, with no error, if the value is anything but text. */
  @API(status = INTERNAL)
  public @Nullable String textIfScalar(String key) {
    ConfigValue value = value(key);
    return value != null && value.unwrapped() instanceof String text ? text : null;
  }

  public <T> @Nullable T get(String key, Function<String, T> parser) {
    ConfigValue value = value(key);
    return value == null ? null : parse(key, value, parser);
  }

  public <T> T get(String key, Function<String, T> parser, T unset) {
    return Objects.requireNonNullElse(get(key, parser), unset);
  }

  /** The stand-in lets reading go on after an error. The example completes "key = ...". */
  public <T> T require(String key, Function<String, T> parser, T standIn, String example) {
    if (!has(key)) {
      refuseMissing(key, key + " = " + example);
    }
    return get(key, parser, standIn);
  }

  /** A path, which starts at the folder of the file that gives it. */
  public @Nullable Path path(String key) {
    return get(key, text -> Hocon.resolve(origin(key), text));
  }

  /** A list, or one value that stands for a list of one. */
  public <T> List<T> list(String key, Function<String, T> parser) {
    return listWithOrigins(key, (text, origin) -> parser.apply(text));
  }

  @API(status = INTERNAL)
  public <T> List<T> listWithOrigins(String key, BiFunction<String, Origin, T> parser) {
    List<T> items = new ArrayList<>();
    for (ConfigValue value : elements(key)) {
      T item = parse(key, value, text -> parser.apply(text, originOf(value)));
      if (item != null) {
        items.add(item);
      }
    }
    return List.copyOf(items);
  }

  public <T> @Nullable T object(String key, Function<Section, T> reader) {
    ConfigValue value = value(key);
    return value == null ? null : read(key, value, reader);
  }

  public <T> T object(String key, Function<Section, T> reader, T unset) {
    return Objects.requireNonNullElse(object(key, reader), unset);
  }

  /** Reads what may be the user's own variable. Null, with no error, if the reader refuses it. */
  @API(status = INTERNAL)
  public <T> @Nullable T objectIfValid(String key, Function<Section, T> reader) {
    if (!(value(key) instanceof ConfigObject inner)) {
      return null;
    }
    Hocon trial = document.withProblems(new Problems());
    T result = new Section(trial, inner, pathTo(key), outer, Set.of()).readAll(reader);
    return trial.problems().errorCount() == 0 ? result : null;
  }

  /** A list of objects. */
  public <T> List<T> objects(String key, Function<Section, T> reader) {
    if (value(key) instanceof ConfigObject byName
        && !byName.isEmpty()
        && byName.values().stream().allMatch(ConfigObject.class::isInstance)) {
      refuse(key, "this is a list, as order counts; write " + key + " = [{ ... }, { ... }]");
      return List.of();
    }
    List<T> items = new ArrayList<>();
    for (ConfigValue value : elements(key)) {
      T item = read(key, value, reader);
      if (item != null) {
        items.add(item);
      }
    }
    return List.copyOf(items);
  }

  /** A list whose entries are values or objects. */
  @API(status = INTERNAL)
  public <T> List<T> valuesOrObjects(
      String key, BiFunction<String, Origin, T> parser, Function<Section, T> reader) {
    List<T> items = new ArrayList<>();
    for (ConfigValue value : elements(key)) {
      T item =
          value instanceof ConfigObject
              ? read(key, value, reader)
              : parse(key, value, text -> parser.apply(text, originOf(value)));
      if (item != null) {
        items.add(item);
      }
    }
    return List.copyOf(items);
  }

  /** Records an error at the key's line. */
  public void refuse(String key, String message) {
    document.problems().error(origin(key), pathTo(key) + ": " + message);
  }

  /** Records an error of the section as a whole. */
  public void refuse(String message) {
    document.problems().error(origin(), path.isEmpty() ? message : path + ": " + message);
  }

  /** Records a warning at the key's line. The kind is a plural, under which many are counted. */
  @API(status = INTERNAL)
  public void warn(String kind, String key, String message) {
    document.problems().warn(kind, origin(key), () -> pathTo(key) + ": " + message);
  }

  /** Says nothing if the key is there but misspelt, which is an error of its own. */
  @API(status = INTERNAL)
  public void refuseMissing(String key, String example) {
    missingExamples.put(key, example);
  }

  /** Runs the reader, and refuses the keys that it did not ask for. */
  <T> T readAll(Function<Section, T> reader) {
    T result = reader.apply(this);
    missingExamples.forEach(
        (key, example) -> {
          if (!isMisspelt(key)) {
            document.problems().error(origin(), pathTo(key) + " is missing; add " + example);
          }
        });
    for (String key : object.keySet()) {
      if (!known.contains(key) && !variables.contains(key)) {
        String place = path.isEmpty() ? "" : " in " + path;
        document
            .problems()
            .error(origin(key), () -> "unknown key " + quote(key) + place + "; " + advice(key));
      }
    }
    return result;
  }

  /** Only once the reader is done is it clear which keys are unknown. */
  private boolean isMisspelt(String key) {
    return object.keySet().stream()
        .anyMatch(other -> !known.contains(other) && Wording.nearest(other, Set.of(key)) != null);
  }

  private String advice(String unknownKey) {
    String ours = PEERS_KEYS.get(Keywords.normal(unknownKey));
    return ours != null && known.contains(ours)
        ? "did you mean " + quote(ours) + "?"
        : Keywords.advice(unknownKey, known);
  }

  /** Accepts the keys that have not been asked for. */
  @API(status = INTERNAL)
  public void ignoreOtherKeys() {
    known.addAll(object.keySet());
  }

  private @Nullable ConfigValue value(String key) {
    known.add(key);
    ConfigValue value = object.get(key);
    return value == null || value.valueType() == ConfigValueType.NULL ? null : value;
  }

  private List<ConfigValue> elements(String key) {
    ConfigValue value = value(key);
    if (value instanceof ConfigList list) {
      return list;
    }
    return value == null ? List.of() : List.of(value);
  }

  private <T> @Nullable T parse(String key, ConfigValue value, Function<String, T> parser) {
    if (!isScalar(value) || value.valueType() == ConfigValueType.NULL) {
      refuse(key, "expected one value, and found " + describe(value));
      return null;
    }
    try {
      // A number keeps its spelling this way: VLAN 100.10 is not 100.1.
      return parser.apply(
          value.unwrapped() instanceof String text ? text : value.atKey("v").getString("v"));
    } catch (BadInputException e) {
      document.problems().error(originOf(value), pathTo(key) + ": " + e.getMessage());
      return null;
    }
  }

  private <T> @Nullable T read(String key, ConfigValue value, Function<Section, T> reader) {
    if (value instanceof ConfigObject inner) {
      return new Section(document, inner, pathTo(key), outer, Set.of()).readAll(reader);
    }
    String message = ": expected keys in { }, and found " + describe(value);
    document.problems().error(originOf(value), pathTo(key) + message);
    return null;
  }

  /** The library loses count of the lines of objects and lists, so they go by their first value. */
  private Origin originOf(ConfigValue value) {
    Collection<ConfigValue> inside =
        value instanceof ConfigObject keys
            ? keys.values()
            : value instanceof ConfigList list ? list : List.of();
    if (inside.isEmpty()) {
      return Objects.requireNonNullElse(document.origin(value.origin()), outer);
    }
    return inside.stream().map(this::originOf).min(Comparator.comparingInt(Origin::line)).get();
  }

  private String pathTo(String key) {
    return path.isEmpty() ? key : path + "." + key;
  }

  private static boolean isScalar(ConfigValue value) {
    return !(value instanceof ConfigObject || value instanceof ConfigList);
  }

  private static String describe(ConfigValue value) {
    return switch (value.valueType()) {
      case OBJECT -> "keys in { }";
      case LIST -> "a list";
      default -> quote(String.valueOf(value.unwrapped()));
    };
  }
}
