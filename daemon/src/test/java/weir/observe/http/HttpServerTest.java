package weir.observe.http;

import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class HttpServerTest {
  private static final int PIECE_BYTES = 64 << 10;
  private static final Duration BRIEF = Duration.ofMillis(200);
  private static final Duration LONG = Duration.ofMinutes(1);

  private final AtomicInteger piecesMade = new AtomicInteger();
  private final List<AutoCloseable> opened = new ArrayList<>();
  private HttpServer server;

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : opened) {
      each.close();
    }
  }

  @Test
  void answersGetAndHead() throws IOException {
    start(LONG, LONG);
    assertThat(ask("GET /echo?say=caf%C3%A9 HTTP/1.1\r\n\r\n"))
        .startsWith("HTTP/1.1 200")
        .endsWith("\r\n\r\ncafé\n");
    assertThat(ask("HEAD /echo?say=four HTTP/1.1\r\n\r\n"))
        .contains("content-length: 5")
        .endsWith("\r\n\r\n");
    assertThat(ask("HEAD /endless HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 200");
    assertThat(piecesMade).hasValue(1);
  }

  @Test
  void answersAClientThatHasClosedItsHalf() throws IOException {
    start(LONG, LONG);
    Socket client = connect("GET /three HTTP/1.0\r\n\r\n");
    client.shutdownOutput();
    assertThat(readAll(client)).doesNotContain("chunked").endsWith("\r\n\r\n123");
  }

  @Test
  void refusesWhatItCannotServeAndSaysWhy() throws IOException {
    start(LONG, LONG);
    String filler = "a".repeat(100_000);
    assertThat(ask("GET /nothing HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 404");
    assertThat(ask("GET /" + filler + " HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 414");
    assertThat(ask("GET /echo HTTP/1.1\r\nX: " + filler + "\r\n\r\n")).startsWith("HTTP/1.1 431");
    assertThat(ask("GET /echo?say=%zz HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 400");
    assertThat(ask("hello there\r\n\r\n")).startsWith("HTTP/1.1 400");
    assertThat(ask("GET /busy HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 503");
    assertThat(ask("GET /faulty HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 500");
    assertThat(ask("PUT /echo HTTP/1.1\r\nContent-Length: 9999999999\r\n\r\n" + filler))
        .startsWith("HTTP/1.1 405")
        .contains("Allow: GET, HEAD");
  }

  @Test
  void aBodyThatFailsIsNotPassedOffAsWhole() throws IOException {
    start(LONG, LONG);
    assertThat(ask("GET /three HTTP/1.1\r\n\r\n")).endsWith("\r\n0\r\n\r\n");
    assertThat(ask("GET /cut HTTP/1.1\r\n\r\n")).contains("chunked").endsWith("\r\n1\r\n");
  }

  @Test
  void aRequestThatTricklesInIsCutOff() throws Exception {
    start(BRIEF, LONG);
    Socket client = connect("GET /echo HTTP/1.1\r\n");
    assertThatThrownBy(
            () -> {
              for (int line = 0; line < 500; line++) {
                client.getOutputStream().write("X: y\r\n".getBytes(UTF_8));
                Thread.sleep(20);
              }
            })
        .isInstanceOf(SocketException.class);
  }

  @Test
  void aClientThatDoesNotReadCostsOnlyItsSocketBufferAndIsCutOff() throws Exception {
    start(LONG, BRIEF);
    Socket client = connect("GET /endless HTTP/1.1\r\n\r\n");
    Thread.sleep(BRIEF.multipliedBy(2).toMillis());
    assertThat(piecesMade.get() * (long) PIECE_BYTES).isLessThan(32 << 20);
    assertThat(client.getInputStream().skip(Long.MAX_VALUE)).isLessThan(Integer.MAX_VALUE);
  }

  @Test
  void aCrowdOfSilentClientsLocksNobodyOutAndEndsNoAnswer() throws IOException {
    start(LONG, LONG);
    Socket reader = connect("GET /endless HTTP/1.1\r\n\r\n");
    assertThat(reader.getInputStream().read()).isEqualTo('H');
    Socket first = connect("");
    for (int i = 0; i < 2 * ConnectionLimit.COUNT; i++) {
      connect("");
    }
    assertThat(ask("GET /echo?say=here HTTP/1.1\r\n\r\n")).endsWith("here\n");
    assertThat(readAll(first)).isEmpty();
    reader.getInputStream().skipNBytes(64 << 20);
  }

  @Test
  void aPortInUseIsNamedWithTheFix() throws IOException {
    start(LONG, LONG);
    assertThatThrownBy(() -> new HttpServer(server.address(), Map.of(), Patience.USUAL))
        .hasMessageContainingAll(
            "127.0.0.1:" + server.address().getPort(), "(Address already in use)", "http.listen");
  }

  private void start(Duration request, Duration response) throws IOException {
    Executor full =
        task -> {
          throw new RejectedExecutionException();
        };
    Body endless =
        out -> {
          piecesMade.incrementAndGet();
          out.writeZero(PIECE_BYTES);
          return true;
        };
    Map<String, Route> routes =
        Map.of(
            "/echo", Route.immediate(query -> Response.text(OK, query.get("say"))),
            "/busy", new Route(full, query -> Response.text(OK, "")),
            "/faulty", Route.immediate(query -> Response.text(OK, query.get("absent").trim())),
            "/three", Route.immediate(query -> pieces(List.of("1", "2", "3"), 3)),
            "/cut", Route.immediate(query -> pieces(List.of("1"), 3)),
            "/endless", Route.immediate(query -> new Response(OK, "text/plain", endless)));
    var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    server = new HttpServer(anyPort, routes, new Patience(request, response));
    opened.add(server);
  }

  private static Response pieces(List<String> pieces, int promised) {
    var next = new AtomicInteger();
    return new Response(
        OK,
        "text/plain",
        out -> {
          out.writeCharSequence(pieces.get(next.get()), UTF_8);
          return next.incrementAndGet() < promised;
        });
  }

  private Socket connect(String request) throws IOException {
    var client = new Socket(server.address().getAddress(), server.address().getPort());
    opened.add(client);
    client.setSoTimeout(20_000);
    client.getOutputStream().write(request.getBytes(UTF_8));
    return client;
  }

  private String ask(String request) throws IOException {
    return readAll(connect(request));
  }

  private static String readAll(Socket client) throws IOException {
    return new String(client.getInputStream().readAllBytes(), UTF_8);
  }
}
