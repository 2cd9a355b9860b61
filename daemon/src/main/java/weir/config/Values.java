package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.number;
import static weir.policy.Wording.quote;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.text.Normalizer;
import java.time.Duration;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.DurationText;
import weir.policy.Limits;
import weir.policy.SizeText;

/** Parsers for the plain kinds of value, as {@link Section} takes them. */
public final class Values {
  private static final Pattern WHOLE_NUMBER = Pattern.compile("(-?\\d{1,18})(?:\\.0{1,2})?");
  private static final Pattern ODD_SPACE = Pattern.compile("\\p{Zs}");
  private static final Pattern INVISIBLE = Pattern.compile("[\\u00ad\\u200b\\u200e\\u200f\\u2060]");

  private Values() {}

  public static Function<String, Integer> integer(int lowest, int highest) {
    return text -> {
      Matcher form = WHOLE_NUMBER.matcher(text.strip());
      long value = form.matches() ? Long.parseLong(form.group(1)) : Long.MIN_VALUE;
      if (value < lowest || value > highest) {
        throw outside(text, "a whole number", number(lowest), number(highest));
      }
      return (int) value;
    };
  }

  public static Function<String, Long> size(long lowestBytes, long highestBytes) {
    return text -> {
      long bytes = SizeText.parse(text);
      if (bytes < lowestBytes || bytes > highestBytes) {
        throw outside(text, "a size", SizeText.format(lowestBytes), SizeText.format(highestBytes));
      }
      return bytes;
    };
  }

  public static Function<String, Duration> duration(Duration shortest, Duration longest) {
    return text -> {
      Duration time = DurationText.parse(text);
      if (time.compareTo(shortest) < 0 || time.compareTo(longest) > 0) {
        throw outside(text, "a time", DurationText.format(shortest), DurationText.format(longest));
      }
      return time;
    };
  }

  public static boolean flag(String text) {
    return switch (Keywords.normal(text)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw new BadInputException(quote(text) + " is neither true nor false");
    };
  }

  /** The name of a session or a group, in the one spelling that all of its look-alikes share. */
  public static String name(String text) {
    String name = tidy(text);
    if (name.isEmpty()) {
      throw new BadInputException("the name is empty");
    }
    if (3 * name.length() > Limits.MAX_NAME_BYTES
        && name.getBytes(UTF_8).length > Limits.MAX_NAME_BYTES) {
      throw new BadInputException(
          quote(name) + " is longer than the limit of " + Limits.MAX_NAME_BYTES + " bytes");
    }
    return name;
  }

  /** Undoes what copying and other systems do to text unseen: odd spaces and split accents. */
  @API(status = INTERNAL)
  public static String tidy(String text) {
    if (isAscii(text)) {
      return text.strip();
    }
    String visible = INVISIBLE.matcher(ODD_SPACE.matcher(text).replaceAll(" ")).replaceAll("");
    return Normalizer.normalize(visible, Normalizer.Form.NFC).strip();
  }

  @API(status = INTERNAL)
  public static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 0x7f) {
        return false;
      }
    }
    return true;
  }

  static Path path(String text) {
    try {
      return Path.of(text);
    } catch (InvalidPathException e) {
      throw new BadInputException(quote(text) + " is not a usable path: " + e.getReason());
    }
  }

  private static BadInputException outside(String text, String kind, String low, String high) {
    return new BadInputException(quote(text) + " is not " + kind + " from " + low + " to " + high);
  }
}
