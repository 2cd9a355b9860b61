package weir.policy;

import java.util.Collection;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The recurring parts of messages. */
public final class Wording {
  private static final int QUOTED_CHARS = 60;

  private Wording() {}

  /** Users' text in quotes, cut short if it is long. */
  public static String quote(String text) {
    return text.codePointCount(0, text.length()) <= QUOTED_CHARS
        ? '"' + text + '"'
        : '"' + text.substring(0, text.offsetByCodePoints(0, QUOTED_CHARS)) + "...\"";
  }

  /** "1 session", "1,024 sessions". */
  public static String count(long count, String noun) {
    return number(count) + " " + noun + (count == 1 ? "" : "s");
  }

  public static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** Ends a message with "; did you mean ...?" if a known word is close, and else with nothing. */
  public static String hint(String typed, Collection<String> known) {
    String nearest = nearest(typed, known);
    return nearest == null ? "" : "; did you mean " + quote(nearest) + "?";
  }

  /** The known word that the typed one is most likely a slip for, if any is close. */
  public static @Nullable String nearest(String typed, Collection<String> known) {
    String nearest = null;
    int tolerance = Math.min(4, 1 + typed.length() / 4);
    for (String word : known) {
      if (Math.abs(word.length() - typed.length()) <= tolerance) {
        int distance = distance(typed.toLowerCase(Locale.ROOT), word.toLowerCase(Locale.ROOT));
        if (distance <= tolerance) {
          nearest = word;
          tolerance = distance - 1;
        }
      }
    }
    return nearest;
  }

  /** Edits between two words, where swapping neighbours is one edit. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(replace, 1 + Math.min(edits[i - 1][j], edits[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[a.length()][b.length()];
  }
}
