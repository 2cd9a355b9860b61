package weir.config.tc.shell;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What {@code echo}, {@code printf} and {@code seq} print. Null is for what is not understood. */
final class Printing {
  private static final Pattern CONVERSION =
      Pattern.compile("%([-0#]{0,3})(\\d{0,2})(?:\\.(\\d{1,2}))?l{0,2}(.)");

  private Printing() {}

  static String unescaped(String text) {
    return text.replace("\\n", "\n").replace("\\t", "\t").replace("\\r", "\r");
  }

  static String echo(List<String> arguments) {
    boolean hasFlags = !arguments.isEmpty() && arguments.get(0).matches("-[neE]+");
    String flags = hasFlags ? arguments.get(0) : "";
    String text = String.join(" ", arguments.subList(hasFlags ? 1 : 0, arguments.size()));
    return (flags.contains("e") ? unescaped(text) : text) + (flags.contains("n") ? "" : "\n");
  }

  static @Nullable String printf(List<String> arguments, Budget budget) {
    if (arguments.isEmpty() || Unknown.isIn(arguments.get(0))) {
      return null;
    }
    String format = unescaped(arguments.get(0));
    Deque<String> values = new ArrayDeque<>(arguments.subList(1, arguments.size()));
    var text = new StringBuilder();
    int left;
    do {
      left = values.size();
      Matcher conversion = CONVERSION.matcher(format);
      while (conversion.find()) {
        boolean isPercent = conversion.group(4).equals("%");
        String value =
            isPercent ? "%" : convert(conversion, values.isEmpty() ? "" : values.remove(), budget);
        if (value == null) {
          return null;
        }
        conversion.appendReplacement(text, Matcher.quoteReplacement(value));
      }
      conversion.appendTail(text);
      budget.spendChars(format.length(), text.length());
    } while (!values.isEmpty() && values.size() < left);
    return text.toString();
  }

  private static @Nullable String convert(Matcher conversion, String value, Budget budget) {
    budget.spendChars(value.length(), 0);
    char kind = conversion.group(4).charAt(0);
    String flags = conversion.group(1);
    int precision = conversion.group(3) == null ? -1 : Integer.parseInt(conversion.group(3));
    String text;
    try {
      if (kind == 's' || Unknown.isIn(value)) {
        text = precision < 0 ? value : null;
      } else if (kind == 'f' && value.matches("[\\d.]{1,30}")) {
        int digits = precision < 0 ? 6 : precision;
        text = new BigDecimal(value).setScale(digits, RoundingMode.HALF_EVEN).toPlainString();
      } else if ("diuxX".indexOf(kind) >= 0) {
        long number = value.isEmpty() ? 0 : Long.decode(value);
        text = padded(Long.toString(number, kind == 'x' || kind == 'X' ? 16 : 10), precision, "0");
        text = flags.contains("#") ? "0x" + text : text;
        text = kind == 'X' ? text.toUpperCase(Locale.ROOT) : text;
      } else {
        text = null;
      }
    } catch (NumberFormatException notANumber) {
      return null;
    }
    int width = Integer.parseInt("0" + conversion.group(2));
    if (text == null || flags.contains("-")) {
      return text == null ? null : text + " ".repeat(Math.max(0, width - text.length()));
    }
    return padded(text, width, flags.contains("0") ? "0" : " ");
  }

  private static String padded(String text, int width, String filling) {
    return filling.repeat(Math.max(0, width - text.length())) + text;
  }

  static @Nullable String seq(List<String> arguments) {
    boolean isPadded = arguments.contains("-w");
    List<String> numbers = arguments.stream().filter(word -> !word.equals("-w")).toList();
    int count = numbers.size();
    if (count < 1 || count > 3 || !numbers.stream().allMatch(n -> n.matches("-?\\d{1,18}"))) {
      return null;
    }
    long first = count == 1 ? 1 : Long.parseLong(numbers.get(0));
    long step = count == 3 ? Long.parseLong(numbers.get(1)) : 1;
    String last = numbers.get(count - 1);
    int width = isPadded ? Math.max(numbers.get(0).length(), last.length()) : 0;
    return step == 0 ? null : lines(Braces.sequence(first, step, Long.parseLong(last), width));
  }

  static String lines(List<String> lines) {
    return lines.isEmpty() ? "" : String.join("\n", lines) + "\n";
  }
}
