package weir.observe.http;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_URI_TOO_LONG;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.QueryStringDecoder;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.observe.http.HttpApi.Accept;
import weir.observe.http.HttpApi.Head;
import weir.observe.http.HttpApi.Refuse;
import weir.observe.http.HttpApi.Verdict;

/** Gives every request exactly one response: its route's, or the reason for refusing it. */
final class Router {
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);

  private final Map<String, Route> routesByPath;
  private final HttpApi api;

  Router(Map<String, Route> routesByPath, HttpApi api) {
    this.routesByPath = Map.copyOf(routesByPath);
    this.api = api;
  }

  /** Decides from the request's head. A route reads no body, and so ignores any. */
  Verdict judge(HttpRequest request, String client) {
    Response refusal = refusal(request);
    if (refusal != null) {
      return new Refuse(refusal);
    }
    var target = new QueryStringDecoder(request.uri());
    Parameters parameters;
    try {
      parameters = new Parameters(target);
    } catch (IllegalArgumentException badEscape) {
      return new Refuse(Response.text(BAD_REQUEST, "The query has a broken percent escape."));
    }
    String authorization = request.headers().get(HttpHeaderNames.AUTHORIZATION);
    Verdict verdict =
        api.judge(
            new Head(request.method().name(), target.rawPath(), parameters, authorization, client));
    if (verdict != null) {
      return verdict;
    }
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      return new Refuse(Response.text(METHOD_NOT_ALLOWED, "This is read-only: use GET or HEAD."));
    }
    Route route = routesByPath.get(target.rawPath());
    return route == null
        ? new Refuse(Response.text(NOT_FOUND, "There is no such page."))
        : new Accept(0, route.executor(), body -> route.answer().apply(parameters));
  }

  /** Calls {@code reply} once, from any thread. */
  void answer(Accept accepted, byte[] body, Consumer<Response> reply) {
    try {
      accepted.executor().execute(() -> reply.accept(run(accepted, body)));
    } catch (RejectedExecutionException busy) {
      reply.accept(error(accepted, SERVICE_UNAVAILABLE, "Too many requests are waiting."));
    }
  }

  Response error(Accept accepted, HttpResponseStatus status, String message) {
    return accepted.maxBodyBytes() == 0
        ? Response.text(status, message)
        : api.error(status, message);
  }

  static void logFault(Throwable fault) {
    if (fault instanceof OutOfMemoryError) {
      // Netty catches it, but it is the whole process's trouble.
      Thread.currentThread()
          .getUncaughtExceptionHandler()
          .uncaughtException(Thread.currentThread(), fault);
    }
    LOG.warn("An HTTP request failed: {}", fault.toString());
  }

  private Response run(Accept accepted, byte[] body) {
    try {
      return accepted.answer().apply(body);
    } catch (RuntimeException fault) {
      logFault(fault);
      return error(accepted, INTERNAL_SERVER_ERROR, "The request failed. The log says why.");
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
    return flaw == null ? null : Response.text(BAD_REQUEST, "This is not an HTTP/1 request.");
  }
}
