package weir.observe.http;

import java.time.Duration;

/**
 * How long a client may hold a connection.
 *
 * @param request from connecting to the end of the request's head
 * @param response from then to the last byte of the answer
 */
public record Patience(Duration request, Duration response) {
  public static final Patience USUAL = new Patience(Duration.ofSeconds(5), Duration.ofSeconds(30));
}
