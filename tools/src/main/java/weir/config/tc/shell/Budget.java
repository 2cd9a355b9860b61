package weir.config.tc.shell;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.UnreadableException;
import weir.policy.Wording;

/** The limits on following a script, which need not ever end. */
final class Budget {
  /** As many as one HTB can have classes. */
  static final int MOST_ROUNDS = 65_536;

  private static final int MOST_COMMANDS = 1_000_000;
  private static final int MOST_WORD_CHARS = 1 << 22;
  private static final long MOST_CHARS = 100_000_000;

  /** Longer text could take a regular expression past the end of the stack. */
  private static final int MOST_MATCHED_CHARS = 1_000;

  private int commands;
  private long chars;

  static void checkRounds(long rounds) {
    if (rounds > MOST_ROUNDS) {
      throw past("a loop or a list goes", MOST_ROUNDS, "rounds");
    }
  }

  void spendCommand() {
    if (++commands > MOST_COMMANDS) {
      throw past("the script runs", MOST_COMMANDS, "commands");
    }
  }

  /** Accounts for text that has been added to a word or an output, which is now this long. */
  void spendChars(int added, int length) {
    chars += added + 1;
    if (length > MOST_WORD_CHARS) {
      throw past("a word grows", MOST_WORD_CHARS, "characters");
    }
    if (chars > MOST_CHARS) {
      throw past("the script's words go", MOST_CHARS, "characters");
    }
  }

  /** A matcher that pays for each character that it looks at, however it backtracks. */
  Matcher matcher(Pattern pattern, String text) {
    if (text.length() > MOST_MATCHED_CHARS) {
      throw past("a pattern is tried on text", MOST_MATCHED_CHARS, "characters");
    }
    return pattern.matcher(
        new CharSequence() {
          @Override
          public int length() {
            return text.length();
          }

          @Override
          public char charAt(int index) {
            spendChars(0, 0);
            return text.charAt(index);
          }

          @Override
          public CharSequence subSequence(int start, int end) {
            return text.substring(start, end);
          }

          @Override
          public String toString() {
            return text;
          }
        });
  }

  private static UnreadableException past(String what, long limit, String unit) {
    return new UnreadableException(
        "%s past the limit of %s %s.%s"
            .formatted(what, Wording.number(limit), unit, ScriptCommands.USE_DEV));
  }
}
