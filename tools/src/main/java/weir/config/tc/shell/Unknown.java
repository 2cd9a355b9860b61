package weir.config.tc.shell;

/**
 * Text that only running the script could tell. It stands between two marks, with a label that says
 * where it came from, travels like any text, and matters only if it arrives in a tc command.
 */
final class Unknown {
  /** No script holds it, since a file with a zero byte is refused. */
  static final char MARK = '\0';

  private static final int LABEL_CHARS = 60;

  private Unknown() {}

  static String of(String label) {
    String plain = shown(label.substring(0, Math.min(label.length(), LABEL_CHARS)));
    return MARK + plain.replace('\n', ' ') + MARK;
  }

  static boolean isIn(String text) {
    return text.indexOf(MARK) >= 0;
  }

  static boolean isIn(Iterable<String> words) {
    for (String word : words) {
      if (isIn(word)) {
        return true;
      }
    }
    return false;
  }

  /** Whether the text is one of the script's own arguments. */
  static boolean isArgument(String text) {
    return text.length() == 4 && text.startsWith(MARK + "$");
  }

  /** The text with its labels in place of what is not known. */
  static String shown(String text) {
    return text.replace(String.valueOf(MARK), "");
  }
}
