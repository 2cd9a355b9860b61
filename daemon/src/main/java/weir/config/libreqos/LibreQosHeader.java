package weir.config.libreqos;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.table.Column.Heading;
import weir.config.table.CsvFile;
import weir.config.table.TableRow;

/**
 * Where the columns of a {@code ShapedDevices.csv} are. Like LibreQoS, this goes by the header
 * where it can, and otherwise by the order of the thirteen columns that every version has.
 */
public final class LibreQosHeader {
  /** In the classic order, followed by those that later versions added. */
  enum Field {
    CIRCUIT_ID("circuitid"),
    CIRCUIT_NAME("circuitname"),
    DEVICE_ID("deviceid"),
    DEVICE_NAME("devicename"),
    PARENT_NODE("parentnode"),
    MAC("mac"),
    IPV4("ipv4"),
    IPV6("ipv6"),
    DOWNLOAD_MIN("downloadmin"),
    UPLOAD_MIN("uploadmin"),
    DOWNLOAD_MAX("downloadmax"),
    UPLOAD_MAX("uploadmax"),
    COMMENT("comment"),
    SQM("sqm"),
    PARENT_NODE_ID("parentnodeid"),
    ANCHOR_NODE_ID("anchornodeid");

    private final String key;

    Field(String key) {
      this.key = key;
    }
  }

  private static final int ABSENT = Integer.MAX_VALUE;
  private static final int CLASSIC_COLUMNS = 13;
  private static final Pattern NUMBER = Pattern.compile("\\d+(\\.\\d+)?");
  private static final Set<Field> UNUSED =
      Set.of(Field.DEVICE_ID, Field.DEVICE_NAME, Field.MAC, Field.COMMENT);

  private final List<Heading> headings;
  private final int[] indexes;

  private LibreQosHeader(List<Heading> headings, int[] indexes) {
    this.headings = headings;
    this.indexes = indexes;
  }

  /** By the header or, since old versions never read it, by the file's name and width. */
  public static boolean fits(CsvFile csv, Path file) {
    Set<String> keys = csv.headings().stream().map(Heading::key).collect(Collectors.toSet());
    boolean hasItsName =
        String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT).startsWith("shapeddevices");
    return keys.containsAll(
            Set.of(
                Field.CIRCUIT_ID.key,
                Field.IPV4.key,
                Field.DOWNLOAD_MIN.key,
                Field.DOWNLOAD_MAX.key))
        || keys.containsAll(Set.of(Field.DEVICE_ID.key, Field.PARENT_NODE.key))
        || (hasItsName && csv.headings().size() >= Field.COMMENT.ordinal());
  }

  static LibreQosHeader of(List<Heading> headings) {
    int[] indexes = new int[Field.values().length];
    Set<Integer> taken = new HashSet<>();
    for (Field field : Field.values()) {
      indexes[field.ordinal()] =
          headings.stream()
              .filter(heading -> names(heading, field))
              .mapToInt(Heading::index)
              .findFirst()
              .orElse(ABSENT);
      taken.add(indexes[field.ordinal()]);
    }
    // A header that shows another order rules out the classic one.
    boolean isClassic = true;
    for (int place = 0; place <= Field.SQM.ordinal(); place++) {
      isClassic &= indexes[place] == ABSENT || indexes[place] == place;
    }
    for (int place = 0; isClassic && place <= Field.SQM.ordinal(); place++) {
      boolean isOtherColumn = place == Field.SQM.ordinal() && place < headings.size();
      if (!taken.contains(place) && !isOtherColumn) {
        indexes[place] = place;
      }
    }
    return new LibreQosHeader(headings, indexes);
  }

  /** LibreQoS's own example has rows of the classic thirteen under a header of fifteen. */
  LibreQosHeader forRow(TableRow row) {
    boolean isClassicRow =
        index(Field.IPV4) == Field.DOWNLOAD_MIN.ordinal()
            && row.width() <= CLASSIC_COLUMNS + 1
            && NUMBER.matcher(row.cell(Field.DOWNLOAD_MIN.ordinal())).matches();
    return isClassicRow ? of(List.of()) : this;
  }

  boolean has(Field field) {
    return index(field) != ABSENT;
  }

  int index(Field field) {
    return indexes[field.ordinal()];
  }

  String cell(TableRow row, Field field) {
    return row.cell(index(field));
  }

  @Nullable Heading heading(Field field) {
    return index(field) < headings.size() ? headings.get(index(field)) : null;
  }

  /** The column's name in errors. */
  String title(Field field) {
    Heading heading = heading(field);
    return heading == null ? Keywords.of(field).replace('-', ' ') : heading.text();
  }

  List<String> ignored() {
    Set<Integer> used =
        Arrays.stream(Field.values())
            .filter(field -> !UNUSED.contains(field))
            .map(this::index)
            .collect(Collectors.toSet());
    return headings.stream()
        .filter(heading -> !used.contains(heading.index()) && !heading.text().isEmpty())
        .map(Heading::text)
        .toList();
  }

  private static boolean names(Heading heading, Field field) {
    return heading.key().equals(field.key)
        || (field == Field.ANCHOR_NODE_ID && heading.key().equals("id") && heading.index() > 0);
  }
}
