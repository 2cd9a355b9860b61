package weir.observe.http;

import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Paths that take any method, and a body. It is asked before the routes are. */
@API(status = INTERNAL)
public interface HttpApi {
  HttpApi NONE = head -> null;

  /** What is known of a request before its body is read. */
  record Head(
      String method,
      String rawPath,
      Parameters parameters,
      @Nullable String authorization,
      String client) {
    /** Leaves the credentials out. */
    @Override
    public String toString() {
      return method + " " + rawPath + " from " + client;
    }
  }

  /** What to do with a request. */
  sealed interface Verdict {}

  /** Answers at once, and reads no body. */
  record Refuse(Response response) implements Verdict {}

  /**
   * Reads the body, unless it is too long, and answers on the executor, unless that is busy.
   *
   * @param maxBodyBytes zero to answer without waiting for one
   */
  record Accept(int maxBodyBytes, Executor executor, Function<byte[], Response> answer)
      implements Verdict {}

  /** Runs on the server's thread. Null leaves the request to the routes. */
  @Nullable Verdict judge(Head head);

  /** Words a refusal of the server's own as this API words them. */
  default Response error(HttpResponseStatus status, String message) {
    return Response.text(status, message);
  }
}
