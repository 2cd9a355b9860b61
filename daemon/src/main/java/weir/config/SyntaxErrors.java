package weir.config;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigOrigin;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.policy.Wording;

/** Puts the HOCON library's errors in an operator's words, with the fix where one is known. */
final class SyntaxErrors {
  private static final int LONGEST_MESSAGE = 200;
  private static final int LONGEST_STUDIED_LINE = 2_000;
  private static final Pattern QUOTED_OR_COMMENT = Pattern.compile("\"[^\"]*+\"|#.*");
  private static final Pattern NEEDS_QUOTES =
      Pattern.compile(
          "[=\\[,]\\h*+([^\\s=,\\[\\]{}]*?(?:[+@&*!?^]|:(?![\\s\\[{]))[^\\s=,\\[\\]{}]*)");
  private static final Pattern TWO_KEYS_ON_A_LINE = Pattern.compile("=[^=,{}\\[\\]]+=");
  private static final Pattern SUBSTITUTION = Pattern.compile("\\$\\{[^}]*}");

  private SyntaxErrors() {}

  static String explain(ConfigException error, String line) {
    String message = withoutPlace(error);
    Matcher substitution = SUBSTITUTION.matcher(message);
    if (error instanceof ConfigException.UnresolvedSubstitution && substitution.find()) {
      return substitution.group()
          + " has no value; set it in the configuration, as the environment is never read";
    }
    if (error instanceof ConfigException.Parse && line.length() < LONGEST_STUDIED_LINE) {
      String code = QUOTED_OR_COMMENT.matcher(line).replaceAll(" _ ");
      Matcher unquoted = NEEDS_QUOTES.matcher(code);
      if (unquoted.find()) {
        return unquoted.group(1) + " needs quotes; write " + Wording.quote(unquoted.group(1));
      }
      if (TWO_KEYS_ON_A_LINE.matcher(code).find()) {
        return "keys on one line need a comma between them";
      }
    }
    return message;
  }

  private static String withoutPlace(ConfigException error) {
    String message = String.valueOf(error.getMessage());
    ConfigOrigin origin = error.origin();
    if (origin != null && message.startsWith(origin.description() + ": ")) {
      message = message.substring(origin.description().length() + 2);
    }
    int advice = message.indexOf(" (if you");
    int end = Math.min(advice < 0 ? message.length() : advice, LONGEST_MESSAGE);
    return message.substring(0, end);
  }
}
