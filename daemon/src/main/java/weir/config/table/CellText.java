package weir.config.table;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.regex.Pattern;
import weir.config.Values;
import weir.policy.AddressText;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Selector;

/** Undoes what spreadsheets and word processors do to the text of a cell. */
public final class CellText {
  private static final Pattern DASH = Pattern.compile("[\\p{Pd}\\u2212]");
  private static final Pattern RANGE_JOINT = Pattern.compile(" ?- ?| to |\\.\\.");
  private static final Pattern SPACES = Pattern.compile("\\h+");
  private static final Set<String> NOTHING = Set.of("-", "none");

  private CellText() {}

  /** A cell as it shows. Exports write {@code ="007"} to keep Excel off the zeros. */
  static String text(String cell) {
    String text = Values.tidy(cell);
    boolean isFormula = text.length() > 2 && text.startsWith("=\"") && text.endsWith("\"");
    return isFormula ? text.substring(2, text.length() - 1).strip() : text;
  }

  /** Whether {@link #text} is sure to leave alone an ASCII cell that starts and ends so. */
  static boolean isTidy(char first, char last) {
    return first > ' ' && first != '=' && last > ' ';
  }

  /** A number, an address or a word in ASCII, less the apostrophe that marks it as text. */
  static String plain(String cell) {
    String text = cell;
    if (!Values.isAscii(text)) {
      text = Normalizer.normalize(text, Normalizer.Form.NFKC).replace('’', '\'');
      text = DASH.matcher(text).replaceAll("-");
    }
    return text.startsWith("'") ? text.substring(1) : text;
  }

  public static boolean saysNothing(String cell) {
    return cell.isEmpty()
        || (cell.length() <= "none".length()
            && NOTHING.contains(plain(cell).toLowerCase(Locale.ROOT)));
  }

  /** The entries of a cell that lists addresses, ranges, MACs or VLANs. */
  public static List<String> entries(String cell) {
    if (saysNothing(cell)) {
      return List.of();
    }
    String text = plain(cell);
    if (!hasListMark(text)) {
      return List.of(text);
    }
    boolean isPlainList = text.indexOf('-') < 0 && !text.contains("to") && !text.contains("..");
    if (isPlainList && !text.contains(" /") && !text.contains("/ ") && text.indexOf('\t') < 0) {
      return split(text);
    }
    String joined = RANGE_JOINT.matcher(SPACES.matcher(text).replaceAll(" ")).replaceAll("-");
    return split(joined.replace(" /", "/").replace("/ ", "/"));
  }

  private static List<String> split(String list) {
    List<String> entries = new ArrayList<>(2);
    var parts = new StringTokenizer(list, " ,;|\t\n\u000b\f");
    while (parts.hasMoreTokens()) {
      entries.add(parts.nextToken());
    }
    return entries;
  }

  public static List<Selector.Ip> addresses(String entry, Origin origin) {
    List<Prefix> prefixes = AddressText.prefixes(entry);
    return prefixes.size() == 1
        ? List.of(new Selector.Ip(prefixes.get(0), origin))
        : prefixes.stream().map(prefix -> new Selector.Ip(prefix, origin)).toList();
  }

  private static boolean hasListMark(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == ' ' || c == ',' || c == ';' || c == '|' || c == '\t' || c == '\n') {
        return true;
      }
    }
    return false;
  }
}
