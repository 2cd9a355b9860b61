package weir.observe.api;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Function;
import weir.observe.Detail;
import weir.observe.Json;
import weir.observe.Query;
import weir.observe.Reports;
import weir.observe.http.Parameters;
import weir.observe.http.Response;
import weir.observe.http.Route;
import weir.policy.BadInputException;

/** The reports as JSON, under {@code /api/v1/}. */
public final class ApiRoutes {
  private static final List<String> QUERY = List.of("q", "within", "sort", "limit");
  private static final String USUAL_LIMIT = "100";

  private final Reports reports;
  private final Executor executor;

  private record BadRequest(String error) {}

  public ApiRoutes(Reports reports, Executor executor) {
    this.reports = reports;
    this.executor = executor;
  }

  public Map<String, Route> routes() {
    return Map.of(
        "/api/v1/status", route(List.of(), given -> json(OK, reports.status())),
        "/api/v1/history", route(List.of(), given -> json(OK, reports.history())),
        "/api/v1/groups", route(QUERY, given -> json(OK, reports.groups(query(given)))),
        "/api/v1/sessions", route(QUERY, given -> json(OK, reports.sessions(query(given)))),
        "/api/v1/member", route(List.of("name", "host"), this::member));
  }

  private Route route(List<String> known, Function<Parameters, Response> answer) {
    return new Route(
        executor,
        given -> {
          try {
            refuseUnknown(given, known);
            return answer.apply(given);
          } catch (BadInputException refused) {
            return json(BAD_REQUEST, new BadRequest(requireNonNullElse(refused.getMessage(), "")));
          }
        });
  }

  private Response member(Parameters given) {
    String name = given.get("name");
    if (name == null) {
      throw new BadInputException("name is missing");
    }
    Optional<Detail> found = reports.detail(name, given.get("host"));
    return found.isPresent()
        ? json(OK, found.get())
        : json(NOT_FOUND, new BadRequest("there is no such group, session or host"));
  }

  private static void refuseUnknown(Parameters given, List<String> known) {
    for (String name : given.names()) {
      if (!known.contains(name)) {
        throw new BadInputException("unknown parameter " + name + "; this route takes " + known);
      }
    }
  }

  private static Query query(Parameters given) {
    return new Query(
        requireNonNullElse(given.get("q"), ""),
        given.get("within"),
        sort(requireNonNullElse(given.get("sort"), "rate")),
        limit(requireNonNullElse(given.get("limit"), USUAL_LIMIT)));
  }

  private static Query.Sort sort(String text) {
    try {
      return Query.Sort.valueOf(text.toUpperCase(Locale.ROOT));
    } catch (IllegalArgumentException unknown) {
      throw new BadInputException("sort must be rate, down, up, delay, drops or name");
    }
  }

  private static int limit(String text) {
    try {
      return Integer.parseInt(text);
    } catch (NumberFormatException notANumber) {
      throw new BadInputException("limit must be a number from 1 to " + Query.MAX_LIMIT);
    }
  }

  private static Response json(HttpResponseStatus status, Record report) {
    return Response.of(status, "application/json", (Json.write(report) + "\n").getBytes(UTF_8));
  }
}
