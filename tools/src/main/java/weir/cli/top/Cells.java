package weir.cli.top;

import static org.jline.utils.AttributedStyle.DEFAULT;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;
import org.jline.utils.AttributedString;
import org.jline.utils.AttributedStringBuilder;
import org.jline.utils.AttributedStyle;
import weir.policy.PlainText;

/** The contents of single cells. Widths are in the terminal's columns, not in characters. */
final class Cells {
  static final AttributedStyle FAINT = DEFAULT.faint();
  static final AttributedStyle NOTICE = DEFAULT.foreground(AttributedStyle.YELLOW);
  static final AttributedStyle ALARM = DEFAULT.foreground(AttributedStyle.RED);
  static final AttributedString NONE = text("-", FAINT);

  private static final String PREFIXES = " kMGT";
  private static final double FULL_RATIO = 0.95;

  private Cells() {}

  static AttributedString text(String text, AttributedStyle style) {
    return new AttributedString(PlainText.of(text), style);
  }

  /** Three digits and a decimal prefix: 640k, 19.8M, 1G. */
  static String compact(long value) {
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3));
    int thousands =
        Math.min(PREFIXES.length() - 1, (rounded.precision() - rounded.scale() - 1) / 3);
    String digits = rounded.movePointLeft(3 * thousands).stripTrailingZeros().toPlainString();
    return (digits + PREFIXES.charAt(thousands)).strip();
  }

  static AttributedString figure(long value, AttributedStyle style) {
    return value > 0 ? text(compact(value), style) : NONE;
  }

  static AttributedString delay(double seconds) {
    double millis = 1_000 * seconds;
    String text = String.format(Locale.ROOT, millis < 99.95 ? "%.1f" : "%.0f", millis);
    return text(text, millis >= 100 ? ALARM : millis >= 20 ? NOTICE : DEFAULT);
  }

  /** Any traffic at all shows. */
  static AttributedString bar(long rateBps, long ofBps, int width) {
    double ratio = Math.min(1, (double) rateBps / ofBps);
    int filled = rateBps == 0 ? 0 : (int) Math.max(1, Math.round(ratio * width));
    return new AttributedStringBuilder()
        .append(
            "━".repeat(filled),
            ratio >= FULL_RATIO ? NOTICE : DEFAULT.foreground(AttributedStyle.GREEN))
        .append("·".repeat(width - filled), FAINT)
        .toAttributedString();
  }

  static AttributedString cut(AttributedString cell, int width) {
    if (cell.columnLength() <= width) {
      return cell;
    }
    return new AttributedStringBuilder()
        .append(cell.columnSubSequence(0, Math.max(0, width - 1)))
        .append("…", FAINT)
        .toAttributedString();
  }

  static AttributedString fit(AttributedString cell, int width, boolean isLeft) {
    AttributedString shown = cut(cell, width);
    String gap = " ".repeat(Math.max(0, width - shown.columnLength()));
    return new AttributedStringBuilder()
        .append(isLeft ? "" : gap)
        .append(shown)
        .append(isLeft ? gap : "")
        .toAttributedString();
  }
}
