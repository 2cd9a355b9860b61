package weir.fleet.share;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.UNAUTHORIZED;

import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import weir.observe.http.HttpApi;
import weir.observe.http.Response;
import weir.policy.BadInputException;

/** The paths that only peers may call, in front of another API. A {@link PeerClient} calls them. */
public final class PeerRoutes implements HttpApi {
  private final PeerAccess access;
  private final HttpApi others;
  private final Map<String, Accept> byPath = new ConcurrentHashMap<>();

  public PeerRoutes(PeerAccess access, HttpApi others) {
    this.access = access;
    this.others = others;
  }

  /**
   * Answers POST at a path. The token is checked before any of the body is read.
   *
   * @param answer refuses a body by throwing {@link BadInputException}
   */
  public void add(String path, int maxBodyBytes, Executor executor, UnaryOperator<byte[]> answer) {
    byPath.put(path, new Accept(maxBodyBytes, executor, body -> respond(answer, body)));
  }

  @Override
  public @Nullable Verdict judge(Head head) {
    Accept route = byPath.get(head.rawPath());
    if (route == null) {
      return others.judge(head);
    }
    if (!access.admits(head.authorization())) {
      return new Refuse(
          Response.text(UNAUTHORIZED, "the token is not in this node's api.token-file")
              .withHeader("WWW-Authenticate", "Bearer"));
    }
    return head.method().equals("POST")
        ? route
        : new Refuse(Response.text(METHOD_NOT_ALLOWED, "use POST").withHeader("Allow", "POST"));
  }

  @Override
  public Response error(HttpResponseStatus status, String message) {
    return others.error(status, message);
  }

  private static Response respond(UnaryOperator<byte[]> answer, byte[] body) {
    try {
      return Response.of(OK, PeerClient.CONTENT_TYPE, answer.apply(body));
    } catch (BadInputException e) {
      return Response.text(BAD_REQUEST, String.valueOf(e.getMessage()));
    }
  }
}
