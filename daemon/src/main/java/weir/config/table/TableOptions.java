package weir.config.table;

import static java.util.stream.Collectors.joining;
import static weir.policy.Wording.quote;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.ConfigWriter;
import weir.config.Hocon;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.config.table.Column.Heading;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.RateText;

/** One entry of {@code customers}: a table, and what the configuration says of how to read it. */
final class TableOptions {
  /** What {@code 192.0.2.7/24} stands for. */
  enum HostBits {
    HOST,
    NETWORK
  }

  private enum Zero {
    UNLIMITED
  }

  final Path file;
  final Origin origin;
  final Map<Column, List<String>> columns = new EnumMap<>(Column.class);
  List<String> ignore = List.of();

  /** Of bare numbers under a heading that has none. */
  long unitBps = RateText.NO_UNIT;

  /** The direction that comes first in {@code 5M/20M}. */
  @Nullable Direction firstOfPair;

  @Nullable HostBits hostBits;
  boolean zeroIsUnlimited;
  boolean isOnlyTable = true;

  /** The plain keys as they would be written again. */
  private final Map<String, String> written = new LinkedHashMap<>();

  TableOptions(String path, Origin origin) {
    this(Hocon.resolve(origin, path), path, origin);
  }

  TableOptions(Path file, String path, Origin origin) {
    this.file = file;
    this.origin = origin;
    written.put("file", ConfigWriter.string(path));
  }

  static @Nullable TableOptions read(Section entry) {
    if (!entry.has("file")) {
      entry.refuseMissing("file", "file = \"customers.csv\"");
    }
    TableOptions named = entry.get("file", path -> new TableOptions(path, entry.origin("file")));
    TableOptions options = Objects.requireNonNullElse(named, new TableOptions("", entry.origin()));
    options.columns.putAll(entry.object("columns", TableOptions::columns, Map.of()));
    options.ignore = entry.list("ignore", Values::tidy);
    options.unitBps =
        Objects.requireNonNullElse(options.get(entry, "unit", TableOptions::unitBps), 0L);
    options.firstOfPair = options.get(entry, "pairs", TableOptions::firstOfPair);
    options.hostBits = options.get(entry, "host-bits", t -> Keywords.parse(HostBits.class, t));
    options.zeroIsUnlimited =
        options.get(entry, "zero", t -> Keywords.parse(Zero.class, t)) != null;
    return named;
  }

  /** Whether the configuration gives nothing but the file's name. */
  boolean isBare() {
    return written.size() == 1 && columns.isEmpty() && ignore.isEmpty();
  }

  boolean namesColumn(Heading heading) {
    return columns.values().stream().flatMap(List::stream).anyMatch(heading::isCalled);
  }

  /** The line to paste: this entry with one more key. */
  String lineWith(String key, String value) {
    Map<String, String> keys = new LinkedHashMap<>(written);
    keys.put(key, value);
    return line(keys, columns, ignore);
  }

  String lineWith(Map<Column, List<Heading>> named) {
    Map<Column, List<String>> all = new EnumMap<>(columns);
    named.forEach((column, some) -> all.put(column, some.stream().map(Heading::text).toList()));
    return line(written, all, ignore);
  }

  String lineWith(Column column, Heading heading) {
    return lineWith(Map.of(column, List.of(heading)));
  }

  String lineIgnoring(Heading heading) {
    List<String> all = new ArrayList<>(ignore);
    all.add(heading.text());
    return line(written, columns, all);
  }

  private String line(
      Map<String, String> keys, Map<Column, List<String>> named, List<String> ignored) {
    List<String> fields = new ArrayList<>();
    keys.forEach((key, value) -> fields.add(key + " = " + value));
    if (!named.isEmpty()) {
      fields.add(
          named.entrySet().stream()
              .map(column -> column.getKey().key() + " = " + headings(column.getValue()))
              .collect(joining(", ", "columns { ", " }")));
    }
    if (!ignored.isEmpty()) {
      fields.add("ignore = " + headings(ignored));
    }
    return (isOnlyTable ? "customers = { " : "{ ") + String.join(", ", fields) + " }";
  }

  private static String headings(List<String> texts) {
    String list = texts.stream().map(ConfigWriter::string).collect(joining(", "));
    return texts.size() == 1 ? list : "[" + list + "]";
  }

  private <T> @Nullable T get(Section entry, String key, Function<String, T> parser) {
    return entry.get(
        key,
        text -> {
          written.put(key, ConfigWriter.string(text));
          return parser.apply(text);
        });
  }

  private static Map<Column, List<String>> columns(Section section) {
    Map<Column, List<String>> columns = new EnumMap<>(Column.class);
    for (Column column : Column.values()) {
      List<String> headings =
          column.key().isEmpty() ? List.of() : section.list(column.key(), Values::tidy);
      if (headings.size() > 1 && !column.isSelector()) {
        section.refuse(column.key(), "name one column; only ip, mac and vlan take several");
      } else if (!headings.isEmpty()) {
        columns.put(column, headings);
      }
    }
    return columns;
  }

  private static long unitBps(String text) {
    boolean isBytes = text.endsWith("B/s");
    long unitBps = RateText.unitBps(isBytes ? text.replace("B/s", "bit") : text);
    if (unitBps == RateText.NO_UNIT) {
      throw new BadInputException(
          quote(text) + " is not a unit; write bit, kbit, mbit or gbit, or \"kB/s\" for bytes");
    }
    return isBytes ? 8 * unitBps : unitBps;
  }

  private static Direction firstOfPair(String text) {
    return switch (text.toLowerCase(Locale.ROOT).replace("load", "").replace(" ", "")) {
      case "down/up" -> Direction.DOWN;
      case "up/down" -> Direction.UP;
      default -> throw new BadInputException(quote(text) + " is neither down/up nor up/down");
    };
  }
}
