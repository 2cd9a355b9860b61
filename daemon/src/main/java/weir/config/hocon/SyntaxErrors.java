package weir.config.hocon;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigOrigin;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.policy.Wording;

/** Puts the HOCON library's errors in an operator's words, with the fix where one is known. */
public final class SyntaxErrors {
  private static final int LONGEST_MESSAGE = 200;
  private static final int LONGEST_STUDIED_LINE = 2_000;
  private static final Pattern QUOTED_OR_COMMENT = Pattern.compile("\"[^\"]*+\"|#.*");
  private static final Pattern NEEDS_QUOTES =
      Pattern.compile(
          "[=\\[,]\\h*+([^\\s=,\\[\\]{}]*?(?:[+@&*!?^]|:(?![\\s\\[{]))[^\\s=,\\[\\]{}]*)");
  private static final Pattern TWO_KEYS_ON_A_LINE = Pattern.compile("=[^=,{}\\[\\]]+=");
  private static final Pattern SUBSTITUTION = Pattern.compile("\\$\\{[^}]*}");

  /** The library's messages, by the part that tells them apart, and what to say in their place. */
  private static final List<Rewording> REWORDINGS =
      List.of(
          new Rewording(
              "^Cannot concatenate.*(?:Unquoted|Quoted|Config(?:Int|Long|Double|Boolean))\\(\"?(.{1,60}?)\"?\\) (?:and|are)",
              "\"$1\" stands outside the brackets beside it; move it inside, or remove it"),
          new Rewording(
              "^Key '(.{1,60}?)' may not be followed",
              "\"$1\" needs an = between the key and its value"),
          new Rewording(
              "^Expecting a value but got wrong token: (?:'[]},]'|end of file)",
              "a value is missing after ="),
          new Rewording(
              "^List should have had new element after a comma", "this list has a comma too many"),
          new Rewording(
              "^Expecting (?:end of input|close brace }) or a comma, got '(.{1,60}?)'",
              "\"$1\" is out of place; write key = value, with a comma or a new line between keys"));

  private record Rewording(Pattern message, String replacement) {
    Rewording(String message, String replacement) {
      this(Pattern.compile(message + ".*", Pattern.DOTALL), replacement);
    }
  }

  private SyntaxErrors() {}

  public static String explain(ConfigException error, String line) {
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
    return reworded(message);
  }

  private static String reworded(String message) {
    for (Rewording rewording : REWORDINGS) {
      Matcher known = rewording.message().matcher(message);
      if (known.matches()) {
        return known.replaceFirst(rewording.replacement());
      }
    }
    int advice = message.indexOf(" (if you");
    return message.substring(0, Math.min(advice < 0 ? message.length() : advice, LONGEST_MESSAGE));
  }

  private static String withoutPlace(ConfigException error) {
    String message = String.valueOf(error.getMessage());
    ConfigOrigin origin = error.origin();
    if (origin != null && message.startsWith(origin.description() + ": ")) {
      message = message.substring(origin.description().length() + 2);
    }
    return message;
  }
}
