package weir.observe.http;

import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The decoded query of a request. */
public final class Parameters {
  private final Map<String, List<String>> valuesByName;

  @API(status = INTERNAL)
  public Parameters(QueryStringDecoder target) {
    valuesByName = target.parameters();
  }

  /** The first value given for a name. */
  public @Nullable String get(String name) {
    List<String> values = valuesByName.get(name);
    return values == null ? null : values.get(0);
  }

  public Iterable<String> names() {
    return valuesByName.keySet();
  }
}
