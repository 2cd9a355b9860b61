package weir.policy;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A decimal number and the unit after it, which may be empty. */
record Quantity(BigDecimal number, String unit) {
  private static final Pattern FORM =
      Pattern.compile("(\\d{1,20}(?:\\.\\d{0,20})?|\\.\\d{1,20})\\h*+([\\p{L}/]{0,20})");

  static @Nullable Quantity of(String text) {
    Matcher form = FORM.matcher(text.strip());
    return form.matches() ? new Quantity(new BigDecimal(form.group(1)), form.group(2)) : null;
  }

  BigDecimal times(long scale) {
    return number.multiply(BigDecimal.valueOf(scale));
  }

  /** The digits of {@code value / 10^places}, with no trailing zeros. */
  static String digits(BigDecimal value, int places) {
    return value.movePointLeft(places).stripTrailingZeros().toPlainString();
  }
}
