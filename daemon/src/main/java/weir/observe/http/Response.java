package weir.observe.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.HashMap;
import java.util.Map;
import org.apiguardian.api.API;

/** An answer, before any of it is sent. */
public record Response(
    HttpResponseStatus status, String contentType, Body body, Map<String, String> headers) {
  public Response(HttpResponseStatus status, String contentType, Body body) {
    this(status, contentType, body, Map.of());
  }

  @API(status = INTERNAL)
  public Response withHeader(String name, String value) {
    Map<String, String> all = new HashMap<>(headers);
    all.put(name, value);
    return new Response(status, contentType, body, Map.copyOf(all));
  }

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
