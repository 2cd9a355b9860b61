package weir.observe.http;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_URI_TOO_LONG;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives every request exactly one response: its route's, or the reason for refusing it. */
final class Router {
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);

  private final Map<String, Route> routesByPath;

  Router(Map<String, Route> routesByPath) {
    this.routesByPath = Map.copyOf(routesByPath);
  }

  /** Calls {@code reply} once, from any thread. */
  void answer(HttpRequest request, Consumer<Response> reply) {
    Response refusal = refusal(request);
    if (refusal != null) {
      reply.accept(refusal);
      return;
    }
    var target = new QueryStringDecoder(request.uri());
    Route route = routesByPath.get(target.rawPath());
    if (route == null) {
      reply.accept(Response.text(NOT_FOUND, "There is no such page."));
      return;
    }
    try {
      var parameters = new Parameters(target);
      route.executor().execute(() -> reply.accept(run(route, parameters)));
    } catch (IllegalArgumentException badEscape) {
      reply.accept(Response.text(BAD_REQUEST, "The query has a broken percent escape."));
    } catch (RejectedExecutionException busy) {
      reply.accept(Response.text(SERVICE_UNAVAILABLE, "Too many requests are waiting."));
    }
  }

  static void logFault(Throwable fault) {
    LOG.warn("An HTTP request failed: {}", fault.toString());
  }

  private static Response run(Route route, Parameters parameters) {
    try {
      return route.answer().apply(parameters);
    } catch (RuntimeException fault) {
      logFault(fault);
      return Response.text(INTERNAL_SERVER_ERROR, "The request failed. The log says why.");
    }
  }

  private static @Nullable Response refusal(HttpRequest request) {
    Throwable flaw = request.decoderResult().cause();
    if (flaw instanceof TooLongHttpLineException) {
      return Response.text(REQUEST_URI_TOO_LONG, "The request line is too long.");
    }
    if (flaw instanceof TooLongHttpHeaderException) {
      return Response.text(REQUEST_HEADER_FIELDS_TOO_LARGE, "The headers are too long.");
    }
    if (flaw != null) {
      return Response.text(BAD_REQUEST, "This is not an HTTP/1 request.");
    }
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      return Response.text(METHOD_NOT_ALLOWED, "This server is read-only: use GET or HEAD.");
    }
    return null;
  }
}
