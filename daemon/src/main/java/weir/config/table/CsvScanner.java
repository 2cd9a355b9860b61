package weir.config.table;

import weir.policy.Origin;

/**
 * Cuts text into rows of cells by RFC 4180, in place. Blanks around a cell do not count, and a line
 * that starts with {@code #} is a comment. A general CSV library takes most of the time that a
 * table of a million rows needs, so one only checks this class, in the tests.
 */
final class CsvScanner {
  private static final char LAST_ASCII = 0x7f;

  private final CharSequence text;
  private final char separator;
  private final boolean hashNumbers;
  private final String file;
  private final TableRow row;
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
   * Starts at an offset, which is at the given place.
   *
   * @param hashNumbers whether a line that starts like {@code #1042} is a row and not a comment
   */
  CsvScanner(CharSequence text, int offset, Origin place, char separator, boolean hashNumbers) {
    this.text = text;
    this.at = offset;
    file = place.file();
    line = place.line();
    row = new TableRow(text);
    this.separator = separator;
    this.hashNumbers = hashNumbers;
  }

  /** Where the next line end is, or else the end of the text. */
  static int lineEnd(CharSequence text, int from) {
    int end = from;
    while (end < text.length() && text.charAt(end) != '\n') {
      end++;
    }
    return end;
  }

  /** Passes comments, and tells whether a row follows. */
  boolean hasRow() {
    while (charAt(at) == '#' && !(hashNumbers && charAt(at + 1) >= '0' && charAt(at + 1) <= '9')) {
      at = Math.min(lineEnd(text, at) + 1, text.length());
      line++;
    }
    rowLine = line;
    return at < text.length();
  }

  /** The line on which the row that {@link #hasRow} found starts. */
  int rowLine() {
    return rowLine;
  }

  /** The object is reused for the next row. */
  TableRow nextRow() throws OpenQuoteException {
    row.begin(new Origin(file, rowLine));
    do {
      skipBlanks();
      if (charAt(at) == '"') {
        readQuotedCell();
      } else {
        readBareCell();
      }
    } while (charAt(at++) == separator);
    line++;
    return row;
  }

  private void readBareCell() {
    int start = at;
    int end = start;
    int bits = 0;
    for (char c = charAt(end); !endsCell(c); c = charAt(++end)) {
      bits |= c;
    }
    at = end;
    addCell(start, end, bits <= LAST_ASCII);
  }

  private void readQuotedCell() throws OpenQuoteException {
    int start = ++at;
    boolean hasQuotes = false;
    int bits = 0;
    for (; charAt(at) != '"' || charAt(at + 1) == '"'; at++) {
      bits |= charAt(at);
      if (at >= text.length()) {
        throw new OpenQuoteException();
      } else if (text.charAt(at) == '"') {
        hasQuotes = true;
        at++;
      } else if (text.charAt(at) == '\n') {
        line++;
      }
    }
    int end = at++;
    skipBlanks();
    if (!endsCell(charAt(at))) {
      throw new OpenQuoteException();
    }
    if (hasQuotes) {
      row.add(CellText.text(text.subSequence(start, end).toString().replace("\"\"", "\"")));
    } else {
      addCell(start, end, bits <= LAST_ASCII);
    }
  }

  private void addCell(int start, int end, boolean isAscii) {
    if (start == end || (isAscii && CellText.isTidy(text.charAt(start), text.charAt(end - 1)))) {
      row.add(start, end);
    } else {
      row.add(CellText.text(text.subSequence(start, end).toString()));
    }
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
