package weir.config.table;

import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;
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
  private static final Pattern TOTALS = Pattern.compile("(?i)(grand |sub)?(totals?|sum):?");
  private static final Pattern NUMBERED_NAME = Pattern.compile("\n#(?=\\d)");

  /** Cells are tidied, and those past the end of the row are empty. */
  public record Row(Origin origin, List<String> cells) {
    String cell(@Nullable Heading heading) {
      return heading == null ? "" : cell(heading.index());
    }

    public String cell(int index) {
      return index < cells.size() ? cells.get(index) : "";
    }

    /** False for blank rows, and for rules drawn with dashes. */
    boolean saysSomething() {
      for (String cell : cells) {
        for (int i = 0; i < cell.length(); i++) {
          if (Character.isLetterOrDigit(cell.charAt(i))) {
            return true;
          }
        }
      }
      return false;
    }

    /** Whether a row that has no address is a sum of the others. */
    public boolean isTotals() {
      return cells.stream().anyMatch(cell -> TOTALS.matcher(cell).matches());
    }

    /** The number of cells up to the last one that holds something. */
    int filledWidth() {
      int width = cells.size();
      while (width > 0 && cells.get(width - 1).isEmpty()) {
        width--;
      }
      return width;
    }
  }

  private record Header(int offset, int line, char separator, List<Heading> headings) {
    long score() {
      return headings.stream().map(Heading::column).filter(Objects::nonNull).distinct().count();
    }
  }

  private final String name;
  private final String text;
  private final Header header;
  private final int unendedLine;

  CsvFile(String name, String text, Problems problems) {
    if (text.isBlank()) {
      throw problems.fatal(new Origin(name, 0), "the file is empty; did its export fail?");
    }
    this.name = name;
    this.text = text.endsWith("\n") ? text : text + "\n";
    unendedLine = text.endsWith("\n") ? 0 : TextFile.lineAt(text, text.length());
    Header plain = findHeader(false);
    Header commented = plain.score() < 2 ? findHeader(true) : plain;
    header = commented.score() >= 2 ? commented : plain;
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
  public boolean stopsIn(Row row) {
    return row.origin().line() == unendedLine;
  }

  /** The lines above the header that are not comments. */
  List<Row> rowsAbove() {
    List<Row> rows = new ArrayList<>();
    int line = 1;
    for (String above : text.substring(0, header.offset()).lines().toList()) {
      if (!above.startsWith("#")) {
        rows.add(new Row(new Origin(name, line), firstRow(above, separator())));
      }
      line++;
    }
    return rows;
  }

  /**
   * Streams the rows below the header, less blank ones, comments and repeats of the header.
   *
   * @param hashNumbers whether a line that starts like {@code #1042} is a row and not a comment
   */
  public void forEachRow(boolean hashNumbers, Problems problems, Consumer<Row> action) {
    boolean hasAny = hashNumbers && text.indexOf("\n#", header.offset()) >= 0;
    String body = text.substring(header.offset());
    body = hasAny ? NUMBERED_NAME.matcher(body).replaceAll("\n #") : body;
    List<String> headerCells = headings().stream().map(Heading::text).toList();
    int linesRead = 0;
    try (CSVParser parser = format(separator()).parse(new StringReader(body))) {
      for (CSVRecord record : parser) {
        int lastLine = (int) parser.getCurrentLineNumber();
        int line = lastLine == linesRead + 1 ? lastLine : lastLine - lineBreaksIn(record);
        var row = new Row(new Origin(name, header.line() - 1 + line), cells(record));
        linesRead = lastLine;
        if (row.saysSomething() && !row.cells().equals(headerCells)) {
          action.accept(row);
        }
        if (problems.errorCount() > Limits.MAX_SESSIONS) {
          throw problems.fatal(row.origin(), "too many errors to read on");
        }
      }
    } catch (IOException | UncheckedIOException e) {
      long comments = body.lines().skip(linesRead).takeWhile(line -> line.startsWith("#")).count();
      throw problems.fatal(
          new Origin(name, header.line() + linesRead + (int) comments),
          "a quote in this row is not closed where its cell ends; double any quote inside a cell,"
              + " and see that the file is not cut off");
    }
  }

  /** The line that names the most columns, or else the first line. */
  private Header findHeader(boolean inComments) {
    var best = new Header(0, 1, ',', List.of());
    int start = 0;
    for (int line = 1, tried = 0; start < text.length() && tried < SEARCHED_LINES; line++) {
      int end = text.indexOf('\n', start);
      if (text.startsWith("#", start) == inComments && end > start) {
        tried++;
        int offset = inComments ? start + 1 : start;
        String window =
            text.substring(offset, Math.min(text.length(), offset + LONGEST_HEADER_CHARS));
        for (char separator : SEPARATORS) {
          var candidate = new Header(offset, line, separator, headings(window, separator));
          if (best.headings().isEmpty() || candidate.score() > Math.max(1, best.score())) {
            best = candidate;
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
    try (CSVParser parser = format(separator).parse(new StringReader(text))) {
      return parser.stream().findFirst().map(CsvFile::cells).orElse(List.of());
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }

  private static CSVFormat format(char separator) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .setCommentMarker('#')
        .get();
  }

  private static List<String> cells(CSVRecord record) {
    String[] cells = record.values();
    for (int i = 0; i < cells.length; i++) {
      cells[i] = CellText.text(cells[i]);
    }
    return Arrays.asList(cells);
  }

  private static int lineBreaksIn(CSVRecord record) {
    return record.stream().mapToInt(cell -> TextFile.lineAt(cell, cell.length()) - 1).sum();
  }
}
