package weir.fleet.share;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.control.api.Credentials;
import weir.observe.http.HttpApi;
import weir.observe.http.HttpOptions;
import weir.observe.http.HttpServer;
import weir.observe.http.Patience;
import weir.policy.BadInputException;

class PeerClientTest {
  private static final String TOKEN = "0123456789abcdef0123";
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  @TempDir Path folder;

  @Test
  void onlyAPeerWithTheTokenIsAnswered() throws IOException {
    try (HttpServer server = serve(credentials("an-older-token-0123456\n" + TOKEN, null), false)) {
      URI peer = URI.create("http://127.0.0.1:" + server.address().getPort());
      assertThat(call(credentials(TOKEN, null), peer, "ping")).isEqualTo("PING");
      assertThatThrownBy(() -> call(credentials(TOKEN, null), peer, "bad"))
          .hasMessageContaining("it answered 400, \"that is bad\"");
      assertThatThrownBy(() -> call(credentials(TOKEN + "x", null), peer, "ping"))
          .hasMessageContaining("401, \"the token is not in this node's api.token-file\"");
    }
  }

  @Test
  void aRefusalIsToldFromSilence() throws IOException {
    URI peer;
    try (var silent = new ServerSocket(0, 1, LOOPBACK);
        var client = new PeerClient(credentials(TOKEN, null))) {
      peer = URI.create("http://127.0.0.1:" + silent.getLocalPort());
      assertThatThrownBy(client.post(peer, "/echo", new byte[1], Duration.ofMillis(50), 9)::join)
          .hasMessageEndingWith("no answer");
    }
    assertThatThrownBy(() -> call(credentials(TOKEN, null), peer, "ping"))
        .hasCauseInstanceOf(PeerClient.NobodyListensException.class);
  }

  @Test
  void overTlsThePeersCertificateMustBeTrustedAndNameIt() throws Exception {
    Credentials own = credentials(TOKEN, certificate("fleet"));
    try (HttpServer server = serve(own, true)) {
      int port = server.address().getPort();
      URI peer = URI.create("https://127.0.0.1:" + port);
      assertThat(call(own, peer, "ping")).isEqualTo("PING");
      assertThatThrownBy(() -> call(own, URI.create("https://localhost:" + port), "ping"))
          .hasMessageContaining("TLS failed");
      assertThatThrownBy(() -> call(credentials(TOKEN, certificate("other")), peer, "ping"))
          .hasMessageContaining("TLS failed");
    }
  }

  private static String call(PeerAccess access, URI peer, String text) {
    try (var client = new PeerClient(access)) {
      byte[] body = text.getBytes(UTF_8);
      return new String(
          client.post(peer, "/echo", body, Duration.ofSeconds(30), 999).join(), UTF_8);
    }
  }

  private static HttpServer serve(Credentials credentials, boolean hasTls) throws IOException {
    var routes = new PeerRoutes(credentials, HttpApi.NONE);
    routes.add(
        "/echo",
        99,
        Runnable::run,
        body -> {
          if (new String(body, UTF_8).equals("bad")) {
            throw new BadInputException("that is bad");
          }
          return "PING".getBytes(UTF_8);
        });
    var options = new HttpOptions(routes, hasTls ? credentials::tls : null);
    return new HttpServer(new InetSocketAddress(LOOPBACK, 0), Map.of(), Patience.USUAL, options);
  }

  private Credentials credentials(String tokens, @Nullable String certificate) throws IOException {
    Files.writeString(folder.resolve("token"), tokens);
    String tls = "\nhttp.tls { certificate = %1$s.pem, key = %1$s.key }".formatted(certificate);
    String text = Configs.LINK + "api.token-file = token" + (certificate == null ? "" : tls);
    var credentials = new Credentials();
    credentials.read(ConfigReader.read(folder.resolve("w.conf").toString(), text).settings().api());
    return credentials;
  }

  private String certificate(String name) throws IOException, InterruptedException {
    String command =
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
            + " -subj /CN=%1$s -addext subjectAltName=IP:127.0.0.1 -keyout %1$s.key -out %1$s.pem";
    Process openssl =
        new ProcessBuilder(command.formatted(name).split(" ", -1))
            .directory(folder.toFile())
            .start();
    assertThat(openssl.waitFor()).isZero();
    return name;
  }
}
