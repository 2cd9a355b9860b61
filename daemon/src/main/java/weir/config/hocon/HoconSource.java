package weir.config.hocon;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.Problems;
import weir.config.TextFile;
import weir.policy.Origin;

/** The text of one HOCON file, for what the parser does not tell: lines, and faults it misses. */
public final class HoconSource {
  private static final int MAX_NESTING = 32;

  private static final int KEY_SEARCH_LINES = 20;
  private static final String FOREIGN_QUOTES = "'‘“„";
  private static final String TRIPLE_QUOTE = "\"\"\"";
  private static final Pattern TOP_LEVEL_LIST = Pattern.compile("([a-z-]++)\\h*+[:=]\\h*+\\[");

  private final String name;
  private final String text;
  private final List<String> lines;

  public HoconSource(String name, String text) {
    this.name = name;
    this.text = text;
    lines = text.lines().toList();
  }

  public Origin at(int line) {
    return new Origin(name, Math.min(line, lines.size()));
  }

  public String line(int line) {
    return line == 0 ? "" : lines.get(line - 1);
  }

  /** The nearest line that holds the word, from this one upward. */
  public Origin findAbove(String word, int from) {
    for (int line = from; line > Math.max(0, from - KEY_SEARCH_LINES); line--) {
      if (holds(line, word)) {
        return at(line);
      }
    }
    return at(from);
  }

  public Origin findInclude(String written) {
    for (int line = 1; line <= lines.size(); line++) {
      if (holds(line, "include") && line(line).contains(written)) {
        return at(line);
      }
    }
    return at(0);
  }

  public void forEachTopLevelList(BiConsumer<String, Origin> action) {
    for (int line = 1; line <= lines.size(); line++) {
      Matcher list = TOP_LEVEL_LIST.matcher(line(line));
      if (list.lookingAt()) {
        action.accept(list.group(1), at(line));
      }
    }
  }

  /**
   * Refuses brackets that do not pair or that nest too deeply, quotes that the parser would take
   * for letters, and entries of a list that it would merge.
   */
  public void screen(Problems problems) {
    int[] open = new int[MAX_NESTING];
    int depth = 0;
    int appends = 0;
    for (int i = 0; i < text.length(); i = next(i)) {
      char c = text.charAt(i);
      if (c == '{' || c == '[') {
        if (depth == MAX_NESTING) {
          throw problems.fatal(of(i), "brackets nest deeper than the limit of " + MAX_NESTING);
        }
        open[depth++] = i;
      } else if (c == '}' || c == ']') {
        if (depth == 0) {
          throw problems.fatal(of(i), "this " + c + " closes nothing; remove it");
        }
        int opener = open[--depth];
        if ((text.charAt(opener) == '{') != (c == '}')) {
          throw problems.fatal(
              of(opener),
              "the %c opened here is still open at the %c on line %d; close it"
                  .formatted(text.charAt(opener), c, of(i).line()));
        }
        if (depth > 0 && text.charAt(open[depth - 1]) == '[' && runsIntoAnother(opener, i)) {
          throw problems.fatal(of(i), "entries on one line need a comma between } and {");
        }
      } else if (c == '+' && text.startsWith("+=", i) && ++appends > Substitutions.MAX_APPENDS) {
        throw problems.fatal(of(i), Substitutions.TOO_MANY_APPENDS); // Even parsing them is slow.
      } else if (c == '"' && next(i) > text.length()) {
        throw problems.fatal(of(i), "the quote opened here is never closed");
      } else if (FOREIGN_QUOTES.indexOf(c) >= 0 && startsValue(i)) {
        throw problems.fatal(of(i), "text is quoted with " + c + " here; use straight \" quotes");
      }
    }
    if (depth > 0) {
      int opener = open[depth - 1];
      throw problems.fatal(
          of(opener),
          "the " + text.charAt(opener) + " opened here is never closed; is the file cut off?");
    }
  }

  /** Steps over a character, a comment or a string. Passes the end if the string is not closed. */
  private int next(int i) {
    char c = text.charAt(i);
    if (c == '#' || (c == '/' && text.startsWith("//", i))) {
      int end = text.indexOf('\n', i);
      return end < 0 ? text.length() : end;
    }
    if (c != '"') {
      return i + 1;
    }
    if (text.startsWith(TRIPLE_QUOTE, i)) {
      int end = text.indexOf(TRIPLE_QUOTE, i + 3);
      while (end >= 0 && text.startsWith(TRIPLE_QUOTE, end + 1)) {
        end++;
      }
      return end < 0 ? Integer.MAX_VALUE : end + 3;
    }
    int end = i + 1;
    while (end < text.length() && text.charAt(end) != '"' && text.charAt(end) != '\n') {
      end += text.charAt(end) == '\\' ? 2 : 1;
    }
    return text.startsWith("\"", end) ? end + 1 : Integer.MAX_VALUE;
  }

  /** HOCON merges two objects that stand side by side, so one session would replace the other. */
  private boolean runsIntoAnother(int opener, int closer) {
    int after = closer + 1;
    while (after < text.length()
        && (text.charAt(after) == '\t' || Character.isSpaceChar(text.charAt(after)))) {
      after++;
    }
    return text.charAt(opener) == '{'
        && !text.startsWith("${", opener - 1)
        && text.startsWith("{", after);
  }

  private boolean startsValue(int i) {
    int before = i - 1;
    while (before >= 0 && Character.isSpaceChar(text.charAt(before))) {
      before--;
    }
    return before < 0 || "=:[{,\n\t".indexOf(text.charAt(before)) >= 0;
  }

  private boolean holds(int line, String word) {
    String code = line(line).stripLeading();
    return code.contains(word) && !code.startsWith("#") && !code.startsWith("//");
  }

  private Origin of(int index) {
    return at(TextFile.lineAt(text, index));
  }
}
