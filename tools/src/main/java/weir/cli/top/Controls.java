package weir.cli.top;

import java.util.Locale;
import java.util.Map;
import org.jline.utils.AttributedString;
import org.jline.utils.AttributedStringBuilder;
import org.jline.utils.AttributedStyle;
import weir.observe.Query;
import weir.observe.Query.Sort;

/** What the keys do, and the line that says so. */
final class Controls {
  static final int ESCAPE = 0x1b;

  private static final int CTRL_C = 0x03;
  private static final int DELETE = 0x7f;
  private static final int MAX_FILTER_CHARS = 256;
  private static final Map<Character, Sort> SORTS =
      Map.of(
          'r',
          Sort.RATE,
          'd',
          Sort.DOWN,
          'u',
          Sort.UP,
          'l',
          Sort.DELAY,
          'p',
          Sort.DROPS,
          'n',
          Sort.NAME);

  private final int limit;
  private final StringBuilder filter;
  private Sort sort;
  private InputMode mode = InputMode.WATCHING;

  private enum InputMode {
    WATCHING,
    TYPING,
    DONE
  }

  Controls(Query query) {
    limit = query.limit();
    filter = new StringBuilder(query.text());
    sort = query.sort();
  }

  Query query() {
    return new Query(filter.toString(), null, sort, limit);
  }

  boolean isDone() {
    return mode == InputMode.DONE;
  }

  /** A negative key is the end of the input. */
  void press(int key) {
    if (key < 0 || key == CTRL_C) {
      mode = InputMode.DONE;
    } else if (key == ESCAPE) {
      filter.setLength(0);
      mode = InputMode.WATCHING;
    } else if (mode == InputMode.TYPING) {
      type((char) key);
    } else if (key == 'q') {
      mode = InputMode.DONE;
    } else if (key == '/') {
      mode = InputMode.TYPING;
    } else {
      sort = SORTS.getOrDefault((char) key, sort);
    }
  }

  AttributedString hints() {
    var line = new AttributedStringBuilder();
    if (mode == InputMode.TYPING) {
      return line.append("filter: ", AttributedStyle.BOLD)
          .append(Cells.text(filter.toString(), AttributedStyle.DEFAULT))
          .append(" ", AttributedStyle.INVERSE)
          .append("  Enter keeps it, Esc clears it", Cells.FAINT)
          .toAttributedString();
    }
    line.append("q", AttributedStyle.BOLD).append(" quit  ", Cells.FAINT);
    line.append("/", AttributedStyle.BOLD).append(" filter ", Cells.FAINT);
    line.append(Cells.text(filter.isEmpty() ? "" : filter + " ", Cells.NOTICE));
    for (Sort each : Sort.values()) {
      SORTS.forEach(
          (key, sorted) -> {
            if (sorted == each) {
              line.append(" " + key, AttributedStyle.BOLD)
                  .append(
                      " " + each.name().toLowerCase(Locale.ROOT) + " ",
                      each == sort ? Cells.NOTICE : Cells.FAINT);
            }
          });
    }
    return line.toAttributedString();
  }

  private void type(char key) {
    if (key == '\r' || key == '\n') {
      mode = InputMode.WATCHING;
    } else if ((key == DELETE || key == '\b') && !filter.isEmpty()) {
      filter.setLength(filter.offsetByCodePoints(filter.length(), -1));
    } else if (!Character.isISOControl(key) && filter.length() < MAX_FILTER_CHARS) {
      filter.append(key);
    }
  }
}
