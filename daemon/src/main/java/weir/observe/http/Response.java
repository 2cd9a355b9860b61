package weir.observe.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpResponseStatus;

/** An answer, before any of it is sent. */
public record Response(HttpResponseStatus status, String contentType, Body body) {
  public static Response of(HttpResponseStatus status, String contentType, byte[] content) {
    return new Response(
        status,
        contentType,
        out -> {
          out.writeBytes(content);
          return false;
        });
  }

  public static Response text(HttpResponseStatus status, String line) {
    return of(status, "text/plain; charset=utf-8", (line + "\n").getBytes(UTF_8));
  }
}
