package weir.config.tc.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Expands <code>{1..9}</code> and <code>{a,b}</code> in a word, before anything else. */
final class Braces {
  private static final Pattern RANGE =
      Pattern.compile("(-?\\d{1,18})\\.\\.(-?\\d{1,18})(?:\\.\\.-?(\\d{1,9}))?");

  private Braces() {}

  static List<String> expand(String word, Budget budget) {
    if (word.indexOf('{') < 0) {
      return List.of(word);
    }
    List<String> words = List.of("");
    int copied = 0;
    int at = 0;
    while (at < word.length()) {
      char c = word.charAt(at);
      int close = c == '{' ? word.indexOf('}', at) : -1;
      budget.spendChars(c == '{' ? word.length() - at : 0, 0);
      List<String> choices = close < 0 ? List.of() : choices(word.substring(at + 1, close));
      if (!choices.isEmpty()) {
        words = product(words, word.substring(copied, at), choices, budget);
        at = copied = close + 1;
      } else if (ShellLexer.opensSubstitution(word, at)) {
        at = ShellLexer.endOfPart(word, at + 1, 0);
      } else if (c == '"' || c == '\'' || c == '`') {
        at = ShellLexer.endOfPart(word, at, 0);
      } else {
        at += c == '\\' ? 2 : 1;
      }
    }
    return product(words, word.substring(copied), List.of(""), budget);
  }

  private static List<String> product(
      List<String> starts, String middle, List<String> ends, Budget budget) {
    Budget.checkRounds((long) starts.size() * ends.size());
    List<String> words = new ArrayList<>();
    for (String start : starts) {
      for (String end : ends) {
        budget.spendChars(start.length() + middle.length() + end.length(), 0);
        words.add(start + middle + end);
      }
    }
    return words;
  }

  private static List<String> choices(String inner) {
    Matcher range = RANGE.matcher(inner);
    if (!range.matches()) {
      boolean isList =
          inner.contains(",") && inner.chars().noneMatch(c -> "{\"'`(".indexOf(c) >= 0);
      return isList ? List.of(inner.split(",", -1)) : List.of();
    }
    long first = Long.parseLong(range.group(1));
    long last = Long.parseLong(range.group(2));
    long step = range.group(3) == null ? 1 : Math.max(1, Long.parseLong(range.group(3)));
    boolean isPadded = range.group(1).matches("0\\d+") || range.group(2).matches("0\\d+");
    int width = isPadded ? Math.max(range.group(1).length(), range.group(2).length()) : 0;
    return sequence(first, first <= last ? step : -step, last, width);
  }

  /** The numbers from first to last, with zeros in front up to the width. */
  static List<String> sequence(long first, long step, long last, int width) {
    long count = Math.floorDiv(last - first, step) + 1;
    Budget.checkRounds(count);
    List<String> numbers = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      String number = Long.toString(first + i * step);
      numbers.add("0".repeat(Math.max(0, width - number.length())) + number);
    }
    return numbers;
  }
}
