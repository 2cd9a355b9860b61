package weir.policy;

/**
 * Makes users' text safe for a terminal or a log, where it must stay on its line and stay inert.
 */
public final class PlainText {
  private PlainText() {}

  /** Spells out line breaks, escape codes and the marks that reverse the writing direction. */
  public static String of(String text) {
    int first = 0;
    while (first < text.length() && !isActive(text.charAt(first))) {
      first++;
    }
    if (first == text.length()) {
      return text;
    }
    var plain = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\n' -> plain.append("\\n");
        case '\r' -> plain.append("\\r");
        case '\t' -> plain.append("\\t");
        default -> {
          if (isActive(c)) {
            plain.append(String.format("\\u%04x", (int) c));
          } else {
            plain.append(c);
          }
        }
      }
    }
    return plain.toString();
  }

  /** The columns that the text takes in a terminal once it is plain. Some letters take two. */
  public static int columns(String text) {
    return of(text).codePoints().map(TerminalWidth::columns).sum();
  }

  /** Whether {@link #of} spells this character out. */
  public static boolean isActive(char c) {
    return Character.isISOControl(c)
        || (c >= 0x2028 && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069);
  }
}
