package weir.config.table;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import weir.config.Problems;
import weir.config.table.Column.Heading;

/** Finds the rows of a plain table that have slipped: too long, too short, cut off or misplaced. */
final class TableShape {
  static final Pattern LIKE_AN_ADDRESS =
      Pattern.compile("\\d+\\.\\d+\\.\\d+\\.\\d+\\b|[\\p{XDigit}:]*::");

  private final CsvFile file;
  private final TableHeader header;
  private final Problems problems;
  private final int width;
  private final int requiredWidth;
  private final List<Heading> caps;
  private boolean hasRows;
  private boolean hasShortRow;
  private boolean hasRowThatEndsEmpty;

  TableShape(CsvFile file, TableHeader header, Problems problems) {
    this.file = file;
    this.header = header;
    this.problems = problems;
    width = file.headings().size();
    caps =
        Stream.of(Column.MAX_DOWN, Column.MAX_UP)
            .map(header::get)
            .filter(Objects::nonNull)
            .toList();
    requiredWidth = 1 + caps.stream().map(Heading::index).max(Comparator.naturalOrder()).orElse(0);
  }

  /** Sorting a sheet can carry its header down among the customers. */
  void refuseRowsAboveHeader() {
    for (TableRow row : file.rowsAbove()) {
      if (row.width() == width
          && header.selectors().stream()
              .anyMatch(heading -> LIKE_AN_ADDRESS.matcher(row.cell(heading)).lookingAt())) {
        problems.error(
            row.origin(),
            "this row stands above the header on line %d; move the header to the top"
                .formatted(file.headerOrigin().line()));
      }
    }
  }

  /** People leave off empty cells at the end of a row, and may, as long as the caps are there. */
  boolean accepts(TableRow row) {
    int cells = row.width();
    boolean endsEmpty = row.isEmpty(width - 1);
    boolean isLikeTheOthers =
        cells < width ? hasShortRow : hasRowThatEndsEmpty || !lacksLastCap(row);
    String fault = "";
    if (row.filledWidth() > width) {
      fault = "; put quotes around a cell that holds the separator";
    } else if (file.stopsIn(row) && hasRows && !isLikeTheOthers) {
      problems.error(
          row.origin(),
          "the file stops in the middle of this row, so it looks cut off; export it again,"
              + " or end the line if it is whole");
      return false;
    } else if (cells < requiredWidth) {
      fault = "; fill the row, or see that the file is not cut off";
    }
    hasRows = true;
    hasShortRow |= cells < width;
    hasRowThatEndsEmpty |= endsEmpty;
    if (!fault.isEmpty()) {
      String advice = fault;
      problems.error(
          row.origin(),
          () -> "the header has " + width + " cells and this row has " + cells + advice);
    }
    return fault.isEmpty();
  }

  /** A cut just after the last separator would leave one direction without its cap. */
  private boolean lacksLastCap(TableRow row) {
    return requiredWidth == width
        && row.isEmpty(width - 1)
        && caps.stream().anyMatch(cap -> !row.cell(cap).isEmpty());
  }
}
