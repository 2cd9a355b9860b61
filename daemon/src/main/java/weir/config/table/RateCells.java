package weir.config.table;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.table.Column.Heading;
import weir.policy.BadInputException;
import weir.policy.RateText;
import weir.policy.Rates;

/**
 * Reads the rates of one table, in whichever way its country writes numbers.
 *
 * <p>Most numbers show by themselves which mark is the decimal one. {@code 1,000} and {@code 1.000}
 * do not, and take it from the table's other rates.
 */
public final class RateCells {
  private static final int REMEMBERED_CELLS = 10_000;
  private static final char NO_MARK = 0;
  private static final char EITHER_MARK = '?';
  private static final Set<String> NO_CAP =
      Set.of("unlimited", "no limit", "uncapped", "none", "-", "∞");
  private static final Pattern CELL =
      Pattern.compile(
          "\\+?(?<digits>[.,]?\\d[\\d.,' ]{0,40}?)(?<exponent>[eE][-+]?\\d{1,2})? ?(?<unit>[\\p{L}/]{0,20})");
  private static final Pattern PAIR =
      Pattern.compile("(?i)(\\d.{0,40}?|unlimited) ?/ ?(\\d.{0,40}|unlimited)");
  private static final Pattern DECIMAL = Pattern.compile("\\d*([.,])\\d+");
  private static final Pattern ONE_GROUP = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile("[1-9]\\d{0,2}([.,' ])\\d{3}(?:\\1\\d{3})*(?:(?!\\1)([.,])\\d+)?");

  private record Known(long unitBps, long rateBps) {}

  private final CsvFile file;
  private final List<Heading> columns;
  private final Map<String, Known> known = new HashMap<>();
  private final Map<String, Long> units = new HashMap<>();
  private @Nullable Set<Character> decimalMarksSeen;

  public RateCells(CsvFile file, List<Heading> columns) {
    this.file = file;
    this.columns = columns;
  }

  /** The rate of a cell that is not empty: zero for 0, and {@link Rates#UNLIMITED_BPS} for none. */
  public long bps(String cell, long headerUnitBps) {
    Known rate = known.get(cell);
    if (rate == null || rate.unitBps() != headerUnitBps) {
      rate = new Known(headerUnitBps, parse(cell, headerUnitBps));
      if (known.size() < REMEMBERED_CELLS) {
        known.put(cell, rate);
      }
    }
    return rate.rateBps();
  }

  private long parse(String cell, long headerUnitBps) {
    String text = CellText.plain(cell);
    if (NO_CAP.contains(text.toLowerCase(Locale.ROOT))) {
      return Rates.UNLIMITED_BPS;
    }
    Matcher form = CELL.matcher(text);
    if (!form.matches()) {
      throw notARate(cell);
    }
    BigDecimal number = number(cell, form);
    if (number.signum() == 0) {
      return 0;
    }
    String unit = form.group("unit");
    if (unit.isEmpty() && headerUnitBps == RateText.NO_UNIT) {
      throw new BadInputException(
          quote(cell)
              + " has no unit; add one to the cell, or to the header: \"download (Mbit/s)\"");
    }
    long unitBps =
        unit.isEmpty()
            ? headerUnitBps
            : units.computeIfAbsent(unit, unused -> RateText.requireUnit(cell, unit));
    return RateText.bps(cell, number, unitBps);
  }

  /** Whether the cell is a number with no unit. */
  static boolean isBare(String cell) {
    Matcher form = CELL.matcher(CellText.plain(cell));
    return form.matches() && form.group("unit").isEmpty();
  }

  /** The two rates of a cell such as {@code 5M/20M} or {@code 50/10 Mbit/s}; or else the cell. */
  static List<String> halves(String cell) {
    Matcher pair = cell.indexOf('/') < 0 ? null : PAIR.matcher(CellText.plain(cell));
    if (pair == null || !pair.matches()) {
      return List.of(cell);
    }
    Matcher second = CELL.matcher(pair.group(2));
    // In 512/2M the letter is part of its number, as RouterOS writes it, and no unit of both.
    boolean sharesUnit =
        isBare(pair.group(1)) && second.matches() && second.group("unit").length() > 1;
    return List.of(pair.group(1) + (sharesUnit ? second.group("unit") : ""), pair.group(2));
  }

  private BigDecimal number(String cell, Matcher form) {
    String digits = form.group("digits").strip();
    String exponent = Objects.requireNonNullElse(form.group("exponent"), "");
    if (digits.chars().allMatch(Character::isDigit)) {
      return new BigDecimal(digits + exponent);
    }
    if (!DECIMAL.matcher(digits).matches() && !GROUPED.matcher(digits).matches()) {
      throw notARate(cell);
    }
    char mark = decimalMark(form);
    if (mark == EITHER_MARK) {
      mark = markOfTable(cell, digits);
    }
    String plain = digits.replace(mark, '#').replaceAll("[^\\d#]", "").replace('#', '.');
    return new BigDecimal(plain + exponent);
  }

  /** The decimal mark that a number shows, by using it or by grouping with the other one. */
  private static char decimalMark(Matcher form) {
    String digits = form.group("digits").strip();
    if (ONE_GROUP.matcher(digits).matches() && form.group("exponent") == null) {
      return EITHER_MARK;
    }
    Matcher decimal = DECIMAL.matcher(digits);
    if (decimal.matches()) {
      return decimal.group(1).charAt(0);
    }
    Matcher grouped = GROUPED.matcher(digits);
    if (!grouped.matches()) {
      return NO_MARK;
    }
    return switch (grouped.group(1)) {
      case "," -> '.';
      case "." -> ',';
      default -> grouped.group(2) == null ? NO_MARK : grouped.group(2).charAt(0);
    };
  }

  private char markOfTable(String cell, String digits) {
    Set<Character> marks = decimalMarksSeen();
    if (marks.size() == 1) {
      return marks.iterator().next();
    }
    // Countries that group with points separate their cells with semicolons.
    if (marks.isEmpty() && file.separator() == ',' && digits.contains(".")) {
      return '.';
    }
    String whole = digits.replaceAll("[.,]", "");
    throw new BadInputException(
        "%s could be %s or %s, and the other rates do not tell; write %s, or %s0 for the fraction"
            .formatted(
                quote(cell),
                whole,
                new BigDecimal(whole).movePointLeft(3).stripTrailingZeros().toPlainString(),
                whole,
                digits));
  }

  /** Takes a second pass over the table, which most tables never need. */
  private Set<Character> decimalMarksSeen() {
    if (decimalMarksSeen == null) {
      Set<Character> marks = new HashSet<>();
      decimalMarksSeen = marks;
      file.forEachRow(
          true,
          new Problems(),
          row -> {
            for (Heading column : columns) {
              for (String rate : halves(row.cell(column))) {
                Matcher form = CELL.matcher(CellText.plain(rate));
                marks.add(form.matches() ? decimalMark(form) : NO_MARK);
              }
            }
          });
      marks.removeAll(Set.of(NO_MARK, EITHER_MARK));
    }
    return decimalMarksSeen;
  }

  private static BadInputException notARate(String cell) {
    return new BadInputException(quote(cell) + " is not a rate; write one such as 50 Mbit/s");
  }
}
