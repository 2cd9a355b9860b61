package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.quote;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigOrigin;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigResolveOptions;
import com.typesafe.config.ConfigSyntax;
import com.typesafe.config.ConfigValueFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.config.hocon.FileIncluder;
import weir.config.hocon.HoconSource;
import weir.config.hocon.Substitutions;
import weir.config.hocon.SyntaxErrors;
import weir.policy.Limits;
import weir.policy.Origin;

/**
 * HOCON that reaches nothing but files: no URL, no class path and no environment. A missing include
 * is an error, and so is any input that would make the parser run away.
 */
public final class Hocon {
  private static final int MAX_INCLUDES = 1_000;
  private static final int MAX_INCLUDE_DEPTH = 16;

  /** The parser keeps every token with its origin, so it needs far more memory than the text. */
  private static final int HEAP_BYTES_PER_CHAR = 100;

  private final Origin top;
  private final Problems problems;
  private final Map<String, HoconSource> sources = new HashMap<>();
  private final Map<String, Origin> lists = new HashMap<>();
  private final Deque<Path> including = new ArrayDeque<>();
  private int includes;

  private long chars;

  private Hocon(String name, Problems problems) {
    this.top = new Origin(name, 0);
    this.problems = problems;
  }

  /** Hands the file to the reader, then refuses it if any key was wrong or was never asked for. */
  public static <T> T read(Path file, Function<Section, T> reader) {
    return read(file.toString(), TextFile.read(file), reader);
  }

  /** The same for text, whose name is the path that errors give and includes start from. */
  public static <T> T read(String name, String text, Function<Section, T> reader) {
    var problems = new Problems();
    T result = parse(name, text, problems).readAll(reader);
    problems.throwIfErrors();
    return result;
  }

  /** The same for parsed JSON, which never meets the HOCON parser and so can include nothing. */
  @API(status = INTERNAL)
  public static <T> T read(String name, Map<String, ?> values, Function<Section, T> reader) {
    var problems = new Problems();
    var document = new Hocon(name, problems);
    ConfigObject root = ConfigValueFactory.fromMap(values);
    T result = new Section(document, root, "", document.top, Set.of()).readAll(reader);
    problems.throwIfErrors();
    return result;
  }

  static Section parse(String name, String text, Problems problems) {
    return new Hocon(name, problems).resolve(text);
  }

  /** The same document, whose faults are recorded elsewhere. */
  Hocon withProblems(Problems others) {
    var copy = new Hocon(top.file(), others);
    copy.sources.putAll(sources);
    return copy;
  }

  Problems problems() {
    return problems;
  }

  /** Null for a value that was merged from several files. */
  @Nullable Origin origin(@Nullable ConfigOrigin origin) {
    if (origin == null) {
      return null;
    }
    HoconSource source = sources.get(origin.withLineNumber(-1).description());
    return source == null ? null : source.at(Math.max(0, origin.lineNumber()));
  }

  /** The parser knows the lines of values only. This finds the key's line from its value's. */
  Origin originOfKey(String key, Origin value) {
    HoconSource source = sources.get(value.file());
    return source == null ? value : source.findAbove(key, value.line());
  }

  /** A path as the file at this origin means it. */
  @API(status = INTERNAL)
  public static Path resolve(Origin origin, String path) {
    return Values.path(origin.file()).resolveSibling(Values.path(path));
  }

  private Section resolve(String text) {
    try {
      ConfigObject root = parseSource(top.file(), text);
      if (root.toConfig().isResolved()) {
        return new Section(this, root, "", top, Set.of());
      }
      var substitutions = new Substitutions(root);
      substitutions.requireBounded(Math.min(maxChars(), 16 * chars + (1 << 22)));
      root = root.toConfig().resolve(ConfigResolveOptions.noSystem()).root();
      return new Section(this, root, "", top, substitutions.variables());
    } catch (ConfigException e) {
      Origin origin = origin(e.origin());
      HoconSource source = origin == null ? null : sources.get(origin.file());
      String line = origin == null || source == null ? "" : source.line(origin.line());
      throw problems.fatal(origin == null ? top : origin, SyntaxErrors.explain(e, line));
    } catch (StackOverflowError e) {
      throw problems.fatal(top, "keys or substitutions nest too deeply; flatten them");
    }
  }

  private ConfigObject parseSource(String name, String text) {
    chars += text.length();
    if (chars > maxChars()) {
      throw problems.fatal(
          new Origin(name, 0),
          "more than the limit of %d MB of HOCON that fits in memory; put the customers in a table%s"
              .formatted(
                  maxChars() >> 20,
                  chars > Limits.MAX_FILE_BYTES
                      ? ""
                      : ", or set WEIR_JAVA_OPTS=-Xmx%dm"
                          .formatted(chars * HEAP_BYTES_PER_CHAR / 900_000)));
    }
    var source = new HoconSource(name, text);
    sources.put(name, source);
    source.screen(problems);
    source.forEachTopLevelList(this::warnIfReplacing);
    ConfigParseOptions options =
        ConfigParseOptions.defaults()
            .setSyntax(ConfigSyntax.CONF)
            .setOriginDescription(name)
            .setIncluder(new FileIncluder(source, problems, path -> include(source, path)));
    return ConfigFactory.parseString(text, options).root();
  }

  private ConfigObject include(HoconSource from, String written) {
    Origin origin = from.findInclude(written);
    Path file = resolve(origin, written);
    if (!TextFile.isFile(file) && TextFile.isFile(resolve(origin, written + ".conf"))) {
      file = resolve(origin, written + ".conf");
    }
    if (!TextFile.isFile(file)) {
      throw problems.fatal(origin, "there is no file " + file + " to include");
    }
    if (isSame(file, Values.path(top.file())) || isBeingIncluded(file)) {
      throw problems.fatal(origin, "including " + quote(written) + " here makes a loop");
    }
    if (including.size() == MAX_INCLUDE_DEPTH || ++includes > MAX_INCLUDES) {
      throw problems.fatal(
          origin,
          "more than the limit of %d includes, %d deep".formatted(MAX_INCLUDES, MAX_INCLUDE_DEPTH));
    }
    including.push(file);
    ConfigObject included = parseSource(file.toString(), TextFile.read(file, problems));
    including.pop();
    return included;
  }

  private boolean isBeingIncluded(Path file) {
    return including.stream().anyMatch(outer -> isSame(file, outer));
  }

  private static boolean isSame(Path a, Path b) {
    try {
      return Files.isSameFile(a, b);
    } catch (IOException e) {
      return false; // Text that came from no file has a name too.
    }
  }

  private void warnIfReplacing(String key, Origin origin) {
    Origin other = lists.put(key, origin);
    if (other != null) {
      problems.warn(
          "lists that are set twice",
          origin,
          () ->
              "%s is also set at %s, and only the later list counts; to join them, write %s = ${%s} [...]"
                  .formatted(key, other, key, key));
    }
  }

  private static long maxChars() {
    return Math.min(Limits.MAX_FILE_BYTES, Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_CHAR);
  }
}
