package weir.control.api;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Wording.quote;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.Section;
import weir.config.Values;
import weir.config.keys.ShareKeys;
import weir.observe.http.Parameters;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Prefix;
import weir.policy.ShareChange;
import weir.policy.Wording;

/** Reads a request, or each request of a batch, as far as that needs no policy. */
final class WriteReader {
  static final int MAX_BATCH_REQUESTS = 10_000;

  private static final Set<String> REQUEST_KEYS = Set.of("method", "path", "body");
  private static final Function<String, Duration> LIFETIME =
      Values.duration(Duration.ofMillis(1), Duration.ofDays(3_650));

  private WriteReader() {}

  /** The method is PUT or DELETE, and the resource a named one. */
  static Write read(
      String method, Resource resource, String rawPath, Parameters query, JsonNode body) {
    boolean isPut = method.equals("PUT");
    requireOnly(query, resource == Resource.ADDRESS ? List.of("session") : List.of());
    String name = Values.name(resource.name(rawPath));
    String place = resource.path() + name;
    if (resource == Resource.ADDRESS) {
      Prefix address = AddressText.prefix(name);
      String asked = query.get("session");
      String holder = asked == null ? null : Values.name(asked);
      return isPut
          ? JsonBody.read(place, body, keys -> lend(address, holder, keys))
          : new Write.TakeBack(address, holder);
    }
    if (resource == Resource.OVERRIDE) {
      return isPut
          ? JsonBody.read(place, body, keys -> override(name, keys))
          : new Write.UnsetOverrides(name);
    }
    if (!isPut) {
      return new Write.RemoveSession(name);
    }
    JsonBody.requireObject(place, body);
    return new Write.PutSession(name, body.toString());
  }

  static List<Write> batch(JsonNode body) {
    JsonNode requests = body.path("requests");
    if (!requests.isArray() || body.size() != 1) {
      throw new BadInputException(
          "a batch is {\"requests\": [{\"method\": \"PUT\", \"path\": \"sessions/NAME\","
              + " \"body\": {...}}, ...]}");
    }
    if (requests.size() > MAX_BATCH_REQUESTS) {
      throw new BadInputException(
          "more than the limit of " + Wording.count(MAX_BATCH_REQUESTS, "request") + " in a batch");
    }
    List<Write> writes = new ArrayList<>();
    for (JsonNode request : requests) {
      try {
        writes.add(batched(request));
      } catch (BadInputException | ApiException e) {
        throw BadInputException.ofLines(
            ("requests[" + writes.size() + "]: " + e.getMessage()).lines().toList());
      }
    }
    return writes;
  }

  static void requireOnly(Parameters query, List<String> known) {
    for (String name : query.names()) {
      if (!known.contains(name)) {
        throw new BadInputException(
            "unknown parameter " + quote(name) + "; this route takes " + known);
      }
    }
  }

  private static Write batched(JsonNode request) {
    for (Map.Entry<String, JsonNode> field : request.properties()) {
      if (!REQUEST_KEYS.contains(field.getKey())) {
        throw new BadInputException(
            "unknown key " + quote(field.getKey()) + "; the choices are method, path, body");
      }
    }
    String method = request.path("method").asText();
    if (!method.equals("PUT") && !method.equals("DELETE")) {
      throw new BadInputException("method must be PUT or DELETE");
    }
    String path = request.path("path").asText();
    if (!UTF_8.newEncoder().canEncode(path)) {
      throw new BadInputException("path is not valid Unicode");
    }
    var target = new QueryStringDecoder(path.replaceFirst("^" + Resource.ROOT, ""));
    Resource resource = Resource.at(target.rawPath());
    if (resource == null || !resource.isNamed()) {
      throw new BadInputException(
          "path must be sessions/NAME, addresses/ADDRESS or overrides/TARGET");
    }
    Parameters query;
    try {
      query = new Parameters(target);
    } catch (IllegalArgumentException badEscape) {
      throw new BadInputException("the query has a broken percent escape");
    }
    String asBytes = new String(target.rawPath().getBytes(UTF_8), ISO_8859_1);
    return read(method, resource, asBytes, query, request.path("body"));
  }

  /** The session may stand in the query, for a client that cannot quote JSON. */
  private static Write lend(Prefix address, @Nullable String inQuery, Section keys) {
    if (inQuery != null && keys.has("session")) {
      keys.refuse("session", "this is in the query too; give it once");
    }
    String session = inQuery != null ? inQuery : keys.require("session", Values::name, "", "NAME");
    return new Write.Lend(address, session, lifetime(keys));
  }

  private static Write override(String target, Section keys) {
    ShareChange rates = ShareKeys.change(keys);
    if (!keys.has("max") && !keys.has("min") && !keys.has("weight")) {
      keys.refuseMissing("max", "max, min or weight");
    }
    return new Write.SetOverrides(target, rates, lifetime(keys));
  }

  private static @Nullable Duration lifetime(Section keys) {
    return keys.get("for", LIFETIME);
  }
}
