package weir.config.mikrotik;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** Cuts the text of {@code /export} into commands, in the usual, verbose or terse form. */
final class ExportReader {
  /** Marks a value that a script computes. No file holds a zero byte. */
  static final char COMPUTED = '\0';

  private static final Set<String> VERBS =
      Set.of("add", "set", "remove", "disable", "enable", "move", "print", "export", "unset");
  private static final Pattern PROMPT =
      Pattern.compile("(?m)^\\[[^\\]\\n@]{1,64}@[^\\]\\n]{1,64}] ?[^>\\n]{0,64}>");
  private static final Pattern BLANKS_AFTER_WRAP = Pattern.compile("\\\\\\h++\\n");

  private final String text;
  private final String file;
  private final StringBuilder word = new StringBuilder();
  private final String[] recent = new String[4_096];
  private String menu = "";
  private int at;
  private int line = 1;

  /** Where the word in hand has its first bare equals sign, or -1. */
  private int sign;

  private boolean hasBytes;

  ExportReader(String saved, String file) {
    String unprompted = saved.contains("] ") ? PROMPT.matcher(saved).replaceAll("") : saved;
    text = BLANKS_AFTER_WRAP.matcher(unprompted.replace('\u00a0', ' ')).replaceAll("\\\\\n");
    this.file = file;
  }

  void forEach(Consumer<ExportCommand> action) {
    while (at < text.length()) {
      skipBlanks();
      var origin = new Origin(file, line);
      if (text.startsWith("#", at)) {
        at = text.indexOf('\n', at) < 0 ? text.length() : text.indexOf('\n', at);
      } else {
        command(origin, action);
      }
      line += text.startsWith("\n", at++) ? 1 : 0;
    }
  }

  private void command(Origin origin, Consumer<ExportCommand> action) {
    List<String> path = new ArrayList<>();
    List<String> items = new ArrayList<>();
    Map<String, String> values = new HashMap<>();
    boolean isAbsolute = text.startsWith("/", at);
    String verb = "";
    for (; at < text.length() && text.charAt(at) != '\n' && text.charAt(at) != ';'; skipBlanks()) {
      readWord(origin);
      if (sign >= 0) {
        values.put(shared(word.substring(0, sign)), shared(decoded(word.substring(sign + 1))));
      } else if (!verb.isEmpty() && word.indexOf("!") == 0) {
        values.put(word.substring(1), ""); // A verbose export lists the keys that are unset.
      } else if (!verb.isEmpty()) {
        items.add(decoded(word.toString()));
      } else {
        for (String part : word.toString().split("/", -1)) {
          if (VERBS.contains(part) || part.startsWith(":")) {
            verb = part;
          } else if (!part.isEmpty()) {
            path.add(part);
          }
        }
      }
    }
    String named = isAbsolute ? String.join(" ", path) : menu;
    if (isAbsolute && verb.isEmpty()) {
      menu = named;
    } else if (!verb.isEmpty() || !path.isEmpty() || !values.isEmpty()) {
      action.accept(
          new ExportCommand(
              named,
              isAbsolute || path.isEmpty() ? verb : "",
              List.copyOf(items),
              Map.copyOf(values),
              origin));
    }
  }

  /** Keys and most values repeat, and every queue is kept until the last has been read. */
  private String shared(String part) {
    int slot = part.hashCode() & (recent.length - 1);
    if (!part.equals(recent[slot])) {
      recent[slot] = part;
    }
    return recent[slot];
  }

  private void readWord(Origin origin) {
    word.setLength(0);
    sign = -1;
    hasBytes = false;
    boolean isQuoted = false;
    int depth = 0;
    while (at < text.length() && (isQuoted || depth > 0 || " \t\n;".indexOf(text.charAt(at)) < 0)) {
      char c = text.charAt(at++);
      line += c == '\n' ? 1 : 0;
      if (c == '\\') {
        readEscape(origin);
      } else if (c == '"') {
        isQuoted = !isQuoted;
      } else {
        boolean opens = !isQuoted && "[({".indexOf(c) >= 0;
        depth += opens ? 1 : !isQuoted && depth > 0 && "])}".indexOf(c) >= 0 ? -1 : 0;
        sign = c == '=' && sign < 0 && depth == 0 && !isQuoted ? word.length() : sign;
        if (sign >= 0 && (opens || c == '$')) {
          word.append(COMPUTED);
        }
        word.append(c);
      }
    }
    if (isQuoted || depth > 0) {
      throw new BadInputException(
          origin, "a quote or bracket here is never closed; is the file cut off?");
    }
  }

  /** An export wraps anywhere, even inside a word, and indents what follows. */
  private void readEscape(Origin origin) {
    if (at >= text.length() - 1 && (at == text.length() || text.charAt(at) == '\n')) {
      throw new BadInputException(
          origin, "the file ends in the middle of this command; is it cut off?");
    }
    char c = text.charAt(at++);
    if (c == '\n') {
      line++;
      while (text.startsWith(" ", at) || text.startsWith("\t", at)) {
        at++;
      }
    } else if (isUpperHex(c) && at < text.length() && isUpperHex(text.charAt(at))) {
      word.append((char) Math.max(1, HexFormat.fromHexDigits(text, at - 1, ++at)));
      hasBytes = true;
    } else {
      word.append("_nrt".indexOf(c) >= 0 ? ' ' : c);
    }
  }

  private static boolean isUpperHex(char c) {
    return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'F');
  }

  /**
   * RouterOS keeps the bytes that it was given, which are UTF-8 from all but old Windows clients.
   */
  private String decoded(String value) {
    if (!hasBytes || value.chars().anyMatch(c -> c > 0xff)) {
      return value;
    }
    String utf8 = new String(value.getBytes(ISO_8859_1), UTF_8);
    return utf8.indexOf('\ufffd') < 0 ? utf8 : value;
  }

  private void skipBlanks() {
    while (at < text.length()) {
      char c = text.charAt(at);
      if (c == '\\' && text.startsWith("\n", at + 1) && at + 2 < text.length()) {
        at++;
        line++;
      } else if (c != ' ' && c != '\t') {
        return;
      }
      at++;
    }
  }
}
