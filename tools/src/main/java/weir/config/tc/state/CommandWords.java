package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.List;
import weir.config.account.UnreadableException;
import weir.policy.Origin;

/** The words of one tc command, without the leading {@code tc}, to be read from left to right. */
public final class CommandWords {
  private final List<String> words;
  private final Origin origin;
  private final boolean isShown;
  private int at;

  private CommandWords(List<String> words, Origin origin, boolean isShown) {
    this.words = words;
    this.origin = origin;
    this.isShown = isShown;
  }

  /** A command as somebody wrote it, which the kernel may have turned down. */
  public static CommandWords written(List<String> words, Origin origin) {
    return new CommandWords(words, origin, false);
  }

  /** A command rebuilt from what the kernel holds. Such commands come in no useful order. */
  public static CommandWords shown(List<String> words, Origin origin) {
    return new CommandWords(words, origin, true);
  }

  /** Whether tc, which lets many keywords be shortened, would take the word for the keyword. */
  public static boolean shortens(String word, String keyword) {
    return !word.isEmpty() && keyword.startsWith(word);
  }

  Origin origin() {
    return origin;
  }

  boolean isShown() {
    return isShown;
  }

  boolean hasNext() {
    return at < words.size();
  }

  /** The next word, left in place; empty at the end. */
  String peek() {
    return hasNext() ? words.get(at) : "";
  }

  String next() {
    if (!hasNext()) {
      String last = at == 0 ? "tc" : words.get(at - 1);
      throw new UnreadableException("the command ends too early, after " + quote(last));
    }
    return words.get(at++);
  }

  /** Passes the next word if it is this keyword. */
  boolean take(String keyword) {
    boolean isNext = peek().equals(keyword);
    at += isNext ? 1 : 0;
    return isNext;
  }

  /** The next word as the keyword that it shortens, the first that fits; or else as it is. */
  String nextOf(String... keywords) {
    String word = next();
    for (String keyword : keywords) {
      if (shortens(word, keyword)) {
        return keyword;
      }
    }
    return word;
  }
}
