package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Wording.quote;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.Wording;

/** Words from a fixed set. An enum's constant {@code FQ_CODEL} is the word {@code fq-codel}. */
public final class Keywords {
  private Keywords() {}

  public static String of(Enum<?> constant) {
    return normal(constant.name());
  }

  public static <E extends Enum<E>> E parse(Class<E> type, String text) {
    E[] constants = type.getEnumConstants();
    List<String> words = Arrays.stream(constants).map(Keywords::of).toList();
    int index = words.indexOf(normal(text));
    if (index < 0) {
      throw new BadInputException(quote(text) + " is unknown; " + advice(text, words));
    }
    return constants[index];
  }

  /** Offers the nearest word, or failing that all of them. */
  public static String advice(String typed, Collection<String> words) {
    String nearest = Wording.nearest(typed, words);
    return nearest != null
        ? "did you mean " + quote(nearest) + "?"
        : "the choices are " + String.join(", ", words);
  }

  @API(status = INTERNAL)
  public static String normal(String text) {
    return text.strip().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
