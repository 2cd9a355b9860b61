package weir.config.table;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import weir.config.Problems;
import weir.config.TextFile;
import weir.config.table.Column.Heading;
import weir.policy.Limits;
import weir.policy.Origin;

/**
 * A table of rows under a header. Titles may stand above the header, so it is found by what it
 * says, and the separator is the one that makes the most sense of it.
 */
public final class CsvFile {
  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
  private static final int SEARCHED_LINES = 200;
  private static final int LONGEST_HEADER_CHARS = 16_384;

  /** The score is the number of columns that the line names. */
  private record Header(int offset, int line, char separator, List<Heading> headings, long score) {}

  private final String name;
  private final CharSequence text;
  private final Header header;
  private final int unendedLine;

  CsvFile(TableOptions options, CharSequence text, Problems problems) {
    name = options.file.toString();
    if (text.chars().allMatch(Character::isWhitespace)) {
      throw problems.fatal(new Origin(name, 0), "the file is empty; did its export fail?");
    }
    this.text = text;
    unendedLine = text.charAt(text.length() - 1) == '\n' ? 0 : TextFile.lineAt(text, text.length());
    Header found = findHeader(line -> knownColumns(line, options));
    header = found.score() >= 2 ? found : findHeader(line -> likelyColumns(line, options));
  }

  public Origin headerOrigin() {
    return new Origin(name, header.line());
  }

  public List<Heading> headings() {
    return header.headings();
  }

  /** Whether the header has two known columns. If not, it is only the first row. */
  public boolean hasKnownHeader() {
    return header.score() >= 2;
  }

  char separator() {
    return header.separator();
  }

  /** Whether the file stops in this row, with no line end: as one does that was cut off. */
  public boolean stopsIn(TableRow row) {
    return row.origin().line() == unendedLine;
  }

  /** The lines above the header that are not comments. */
  List<TableRow> rowsAbove() {
    List<TableRow> rows = new ArrayList<>();
    int line = 1;
    for (String above : text.subSequence(0, header.offset()).toString().lines().toList()) {
      if (!above.startsWith("#")) {
        rows.add(TableRow.of(new Origin(name, line), firstRow(above, separator())));
      }
      line++;
    }
    return rows;
  }

  /**
   * Streams the rows below the header, less blank ones, comments and repeats of the header. A row
   * holds its cells only during the call.
   *
   * @param hashNumbers whether a line that starts like {@code #1042} is a row and not a comment
   */
  public void forEachRow(boolean hashNumbers, Problems problems, Consumer<TableRow> action) {
    var scanner = new CsvScanner(text, header.offset(), headerOrigin(), separator(), hashNumbers);
    List<String> headerCells = headings().stream().map(Heading::text).toList();
    try {
      while (scanner.hasRow()) {
        TableRow row = scanner.nextRow();
        boolean isHeader =
            row.holds(0, headerCells.isEmpty() ? "" : headerCells.get(0))
                && row.cells().equals(headerCells);
        if (!isHeader && row.saysSomething()) {
          action.accept(row);
        }
        if (problems.errorCount() > Limits.MAX_SESSIONS) {
          throw problems.fatal(row.origin(), "too many errors to read on");
        }
      }
    } catch (CsvScanner.OpenQuoteException e) {
      throw problems.fatal(
          new Origin(name, scanner.rowLine()),
          "a quote in this row is not closed where its cell ends; double any quote inside a cell,"
              + " and see that the file is not cut off");
    }
  }

  /** The first rows below the header, to tell what a column holds. */
  List<TableRow> sampleRows() {
    var scanner = new CsvScanner(text, header.offset(), headerOrigin(), separator(), true);
    List<TableRow> rows = new ArrayList<>();
    try {
      while (rows.size() < SEARCHED_LINES && scanner.hasRow()) {
        TableRow row = scanner.nextRow();
        rows.add(TableRow.of(row.origin(), row.cells()));
      }
    } catch (CsvScanner.OpenQuoteException reportedWhenRead) {
      // The rows before it are sample enough.
    }
    return rows.stream().skip(1).filter(TableRow::saysSomething).toList();
  }

  private static long knownColumns(List<Heading> line, TableOptions options) {
    return 2 * line.stream().filter(options::namesColumn).count()
        + line.stream().map(Heading::column).filter(Objects::nonNull).distinct().count();
  }

  private static long likelyColumns(List<Heading> line, TableOptions options) {
    return knownColumns(line, options)
        + line.stream().map(HeadingHints::likelyColumn).filter(Objects::nonNull).distinct().count();
  }

  private Header findHeader(ToLongFunction<List<Heading>> scoring) {
    Header plain = findHeader(scoring, false);
    Header commented = plain.score() < 2 ? findHeader(scoring, true) : plain;
    return commented.score() >= 2 ? commented : plain;
  }

  /** The line that names the most columns, or else the first line. */
  private Header findHeader(ToLongFunction<List<Heading>> scoring, boolean inComments) {
    var best = new Header(0, 1, ',', List.of(), 0);
    int start = 0;
    for (int line = 1, tried = 0; start < text.length() && tried < SEARCHED_LINES; line++) {
      int end = CsvScanner.lineEnd(text, start);
      if ((text.charAt(start) == '#') == inComments && end > start) {
        tried++;
        int offset = inComments ? start + 1 : start;
        String window =
            text.subSequence(offset, Math.min(text.length(), offset + LONGEST_HEADER_CHARS))
                .toString();
        for (char separator : SEPARATORS) {
          List<Heading> headings = headings(window, separator);
          long score = scoring.applyAsLong(headings);
          boolean splitsFirstLine = tried == 1 && best.headings().size() == 1 && best.score() < 2;
          if (best.headings().isEmpty() || splitsFirstLine || score > Math.max(1, best.score())) {
            best = new Header(offset, line, separator, headings, score);
          }
        }
        if (best.score() > 2) {
          break;
        }
      }
      start = end + 1;
    }
    return best;
  }

  private static List<Heading> headings(String text, char separator) {
    List<Heading> headings = new ArrayList<>();
    for (String cell : firstRow(text, separator)) {
      headings.add(Column.heading(headings.size(), cell));
    }
    return headings;
  }

  /** No cells if the text does not start with a row. */
  private static List<String> firstRow(String text, char separator) {
    var scanner = new CsvScanner(text, 0, Origin.BUILT_IN, separator, false);
    try {
      return scanner.hasRow() ? scanner.nextRow().cells() : List.of();
    } catch (CsvScanner.OpenQuoteException e) {
      return List.of();
    }
  }
}
