package weir.config.table;

import java.util.ArrayList;
import java.util.List;

/**
 * Cuts text into rows of cells by RFC 4180, in place. Blanks around a cell do not count, and a line
 * that starts with {@code #} is a comment. A general CSV library takes most of the time that a
 * table of a million rows needs, so one only checks this class, in the tests.
 */
final class CsvScanner {
  private static final int CACHED_COLUMNS = 32;
  private static final int CACHED_CELLS = 128;

  private final String text;
  private final char separator;
  private final boolean hashNumbers;
  private final List<String> cells = new ArrayList<>();

  /**
   * Recent cells of each column, by hash. Most columns repeat a few values, and so cost nothing.
   */
  private final String[] recent = new String[CACHED_COLUMNS * CACHED_CELLS];

  private int at;
  private int line;
  private int rowLine;

  /** A quoted cell never ends, or more text follows its closing quote. */
  static final class OpenQuoteException extends Exception {
    private static final long serialVersionUID = 1;

    OpenQuoteException() {
      super(null, null, false, false);
    }
  }

  /**
   * Starts at an offset, which is on the given line.
   *
   * @param hashNumbers whether a line that starts like {@code #1042} is a row and not a comment
   */
  CsvScanner(String text, int offset, int line, char separator, boolean hashNumbers) {
    this.text = text;
    this.at = offset;
    this.line = line;
    this.separator = separator;
    this.hashNumbers = hashNumbers;
  }

  /** Passes comments, and tells whether a row follows. */
  boolean hasRow() {
    while (charAt(at) == '#' && !(hashNumbers && charAt(at + 1) >= '0' && charAt(at + 1) <= '9')) {
      int end = text.indexOf('\n', at);
      at = end < 0 ? text.length() : end + 1;
      line++;
    }
    rowLine = line;
    return at < text.length();
  }

  /** The line on which the row that {@link #hasRow} found starts. */
  int rowLine() {
    return rowLine;
  }

  /** The list is reused for the next row. */
  List<String> nextRow() throws OpenQuoteException {
    cells.clear();
    do {
      skipBlanks();
      cells.add(CellText.text(charAt(at) == '"' ? quotedCell() : bareCell()));
    } while (charAt(at++) == separator);
    line++;
    return cells;
  }

  private String cell(int start, int end) {
    int hash = 0;
    for (int i = start; i < end; i++) {
      hash = 31 * hash + text.charAt(i);
    }
    int slot = cells.size() % CACHED_COLUMNS * CACHED_CELLS + ((hash * 0x9e3779b9) >>> 25);
    String cell = recent[slot];
    if (cell == null || cell.length() != end - start || !text.startsWith(cell, start)) {
      cell = text.substring(start, end);
      recent[slot] = cell;
    }
    return cell;
  }

  private String bareCell() {
    int start = at;
    int end = start;
    while (!endsCell(charAt(end))) {
      end++;
    }
    at = end;
    return cell(start, end);
  }

  private String quotedCell() throws OpenQuoteException {
    int start = ++at;
    boolean hasQuotes = false;
    for (; charAt(at) != '"' || charAt(at + 1) == '"'; at++) {
      if (at >= text.length()) {
        throw new OpenQuoteException();
      } else if (text.charAt(at) == '"') {
        hasQuotes = true;
        at++;
      } else if (text.charAt(at) == '\n') {
        line++;
      }
    }
    String cell = cell(start, at++);
    skipBlanks();
    if (!endsCell(charAt(at))) {
      throw new OpenQuoteException();
    }
    return hasQuotes ? cell.replace("\"\"", "\"") : cell;
  }

  private void skipBlanks() {
    while (!endsCell(charAt(at)) && Character.isWhitespace(text.charAt(at))) {
      at++;
    }
  }

  private boolean endsCell(char c) {
    return c == separator || c == '\n';
  }

  /** The end of the text ends its last line. */
  private char charAt(int index) {
    return index < text.length() ? text.charAt(index) : '\n';
  }
}
