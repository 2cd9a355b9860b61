package weir.observe.metrics;

import java.util.Arrays;
import java.util.List;
import weir.frame.DropReason;
import weir.policy.Direction;
import weir.policy.PlainText;

/**
 * Writes samples in Prometheus's text format. It makes no garbage, because a collection pauses the
 * packet loops too.
 */
final class SampleWriter {
  private static final List<String> DIRECTIONS =
      Arrays.stream(Direction.values()).map(Direction::key).toList();
  private static final List<String> REASONS =
      Arrays.stream(DropReason.values()).map(DropReason::key).toList();

  private final StringBuilder text;
  private String name = "";
  private boolean hasLabels;

  SampleWriter(StringBuilder text) {
    this.text = text;
  }

  void begin(MetricFamily family) {
    name = family.name();
    text.append("# HELP ").append(name).append(' ').append(family.help()).append('\n');
    text.append("# TYPE ").append(name).append(' ').append(family.type()).append('\n');
  }

  SampleWriter label(String key, String value) {
    if (hasLabels) {
      text.append(',');
    } else {
      text.append(name).append('{');
    }
    hasLabels = true;
    text.append(key).append("=\"").append(isOrdinary(value) ? value : escaped(value)).append('"');
    return this;
  }

  SampleWriter label(Direction direction) {
    return label("direction", DIRECTIONS.get(direction.ordinal()));
  }

  SampleWriter label(DropReason reason) {
    return label("reason", REASONS.get(reason.ordinal()));
  }

  /** Ends the sample. */
  void value(long value) {
    endLabels().append(value).append('\n');
  }

  void value(double value) {
    if (value == Math.rint(value)) {
      value((long) value);
    } else {
      endLabels().append(value).append('\n');
    }
  }

  private StringBuilder endLabels() {
    text.append(hasLabels ? "}" : name).append(' ');
    hasLabels = false;
    return text;
  }

  private static boolean isOrdinary(String value) {
    for (int i = 0; i < value.length(); i++) {
      char c = value.charAt(i);
      if (c == '"' || c == '\\' || PlainText.isActive(c)) {
        return false;
      }
    }
    return true;
  }

  /** The format can escape a line break but no other control code, so those are spelt out. */
  private static String escaped(String value) {
    String[] lines = value.split("\n", -1);
    for (int i = 0; i < lines.length; i++) {
      lines[i] = PlainText.of(lines[i]).replace("\\", "\\\\").replace("\"", "\\\"");
    }
    return String.join("\\n", lines);
  }
}
