package weir.plan;

import java.util.regex.Pattern;

/** What a spreadsheet makes of a cell of a CSV file. Quotes around the cell change nothing. */
final class SpreadsheetText {
  private static final String FORMULA_STARTS = "=+-@'\uff1d\uff0b\uff0d\uff20";
  private static final String MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}";

  /** Such as 007, 1e5, 3/4, 12:30, 10%, (5), mar-1 and true. Addresses are none of them. */
  private static final Pattern VALUE =
      Pattern.compile(
          "(?i)[$(.]?\\d+([-/:., ]\\d+){0,2}(e[-+]?\\d+|[%).]| ?[ap]m)?|true|false|#.*"
              + "|(\\d{1,2}[-/ ]?)?"
              + MONTH
              + "[-/ ]?\\d{1,4}|\\d{1,2}[-/ ]?"
              + MONTH);

  private SpreadsheetText() {}

  static boolean staysText(String cell) {
    return cell.isEmpty()
        || (FORMULA_STARTS.indexOf(cell.charAt(0)) < 0 && !VALUE.matcher(cell).matches());
  }
}
