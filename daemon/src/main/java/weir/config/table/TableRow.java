package weir.config.table;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.config.table.Column.Heading;
import weir.policy.AddressText;
import weir.policy.Origin;
import weir.policy.Prefix;

/**
 * One row of a table. Cells are tidied, and those past its end are empty. A cell stays in the
 * file's text until it is asked for, and one object serves all rows in turn, so that a million rows
 * leave little garbage.
 */
public final class TableRow {
  private static final Pattern TOTALS = Pattern.compile("(?i)(grand |sub)?(totals?|sum):?");
  private static final int CACHED_COLUMNS = 32;
  private static final int CACHED_CELL_BITS = 7;

  private final CharSequence text;

  /** Recent cells of each column, by hash. Most columns repeat a few values. */
  private final String[] recent;

  private Origin origin = Origin.BUILT_IN;
  private int width;
  private int[] starts = new int[16];
  private int[] ends = new int[16];

  /** Null for a cell that is still only in the text. */
  private @Nullable String[] cells = new String[16];

  TableRow(CharSequence text) {
    this(text, new String[CACHED_COLUMNS << CACHED_CELL_BITS]);
  }

  private TableRow(CharSequence text, String[] recent) {
    this.text = text;
    this.recent = recent;
  }

  static TableRow of(Origin origin, List<String> cells) {
    var row = new TableRow("", new String[0]);
    row.begin(origin);
    cells.forEach(row::add);
    return row;
  }

  static boolean meansTotals(String cell) {
    return TOTALS.matcher(cell).matches();
  }

  public Origin origin() {
    return origin;
  }

  /** The number of cells. */
  public int width() {
    return width;
  }

  public String cell(int index) {
    if (index >= width) {
      return "";
    }
    String cell = cells[index];
    if (cell == null) {
      cell = cut(index);
      cells[index] = cell;
    }
    return cell;
  }

  /** Whether a row that has no address is a sum of the others. */
  public boolean isTotals() {
    return cells().stream().anyMatch(TableRow::meansTotals);
  }

  String cell(@Nullable Heading heading) {
    return heading == null ? "" : cell(heading.index());
  }

  List<String> cells() {
    return IntStream.range(0, width).mapToObj(this::cell).toList();
  }

  boolean holds(int index, String cell) {
    return isInText(index) ? isAt(index, cell) : cell(index).equals(cell);
  }

  boolean isEmpty(int index) {
    return holds(index, "");
  }

  /** The commonest kind of address, read in place. Null for a cell that needs a closer look. */
  @Nullable Prefix ipv4Host(int index) {
    return isInText(index) ? AddressText.ipv4Host(text, starts[index], ends[index]) : null;
  }

  /** False for blank rows, and for rules drawn with dashes. */
  boolean saysSomething() {
    for (int index = 0; index < width; index++) {
      boolean says =
          isInText(index)
              ? hasLetterOrDigit(text, starts[index], ends[index])
              : hasLetterOrDigit(cell(index), 0, cell(index).length());
      if (says) {
        return true;
      }
    }
    return false;
  }

  /** The number of cells up to the last one that holds something. */
  int filledWidth() {
    int filled = width;
    while (filled > 0 && isEmpty(filled - 1)) {
      filled--;
    }
    return filled;
  }

  void begin(Origin next) {
    origin = next;
    width = 0;
  }

  /** A stretch of the text that needs no tidying. */
  void add(int start, int end) {
    if (width == cells.length) {
      starts = Arrays.copyOf(starts, 2 * width);
      ends = Arrays.copyOf(ends, 2 * width);
      cells = Arrays.copyOf(cells, 2 * width);
    }
    starts[width] = start;
    ends[width] = end;
    cells[width++] = null;
  }

  void add(String cell) {
    add(0, 0);
    cells[width - 1] = cell;
  }

  private boolean isInText(int index) {
    return index < width && cells[index] == null;
  }

  private boolean isAt(int index, String cell) {
    int start = starts[index];
    boolean isSame = cell.length() == ends[index] - start;
    for (int i = 0; isSame && i < cell.length(); i++) {
      isSame = cell.charAt(i) == text.charAt(start + i);
    }
    return isSame;
  }

  private String cut(int index) {
    int hash = 0;
    for (int i = starts[index]; i < ends[index]; i++) {
      hash = 31 * hash + text.charAt(i);
    }
    int slot =
        (index % CACHED_COLUMNS) << CACHED_CELL_BITS
            | (hash * 0x9e3779b9) >>> (Integer.SIZE - CACHED_CELL_BITS);
    if (recent[slot] == null || !isAt(index, recent[slot])) {
      recent[slot] = text.subSequence(starts[index], ends[index]).toString();
    }
    return recent[slot];
  }

  private static boolean hasLetterOrDigit(CharSequence text, int start, int end) {
    for (int i = start; i < end; i++) {
      if (Character.isLetterOrDigit(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }
}
