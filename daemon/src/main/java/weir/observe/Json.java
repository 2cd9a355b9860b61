package weir.observe;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.io.UncheckedIOException;
import weir.policy.PlainText;

/** Reports as JSON. Jackson is slow to load, so it is loaded by the first report. */
public final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

  private Json() {}

  /** One line that is safe in a terminal: JSON spells a control code as plain text does. */
  public static String write(Record report) {
    try {
      return PlainText.of(MAPPER.writeValueAsString(report));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
