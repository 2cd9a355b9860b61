package weir.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import weir.control.ControlClient;
import weir.control.Request;
import weir.lab.Daemon;
import weir.lab.Daemon.Response;
import weir.lab.FleetNetwork;
import weir.lab.Namespace;
import weir.lab.Scratch;
import weir.lab.Wait;
import weir.policy.BadInputException;

/** One real daemon of a fleet, on an edge of the lab. */
final class TestNode {
  static final long NO_SESSION = -1;

  private static final String TOKEN = "f00d-0123456789abcdef";
  private static final Duration PATIENCE = Duration.ofSeconds(40);

  private final Scratch scratch;
  private final Namespace host;
  private final String name;
  private final String address;
  private final String fleetKeys;
  private Daemon daemon;

  TestNode(FleetNetwork network, int edge, Scratch scratch, String linkRate, String fleetKeys) {
    this.scratch = scratch;
    this.fleetKeys = fleetKeys;
    host = network.shaper(edge);
    name = "edge-" + (edge + 1);
    address = network.address(host);
    scratch.write("fleet.token", TOKEN + "\n");
    configure(linkRate);
  }

  void configure(String linkRate) {
    scratch.write(
        name + ".conf",
        """
        link { lan = lan0, wan = wan0, rate = %2$s }
        http.listen = "0.0.0.0:9847"
        api.token-file = fleet.token
        control.socket = %1$s.sock
        state-dir = %1$s-state
        fleet { name = dc1, node = %1$s, advertise = "http://%3$s:9847", %4$s }
        """
            .formatted(name, linkRate, address, fleetKeys));
  }

  Path file() {
    return scratch.resolve(name + ".conf");
  }

  Namespace host() {
    return host;
  }

  Daemon daemon() {
    return daemon;
  }

  /** Does not wait for it. */
  Daemon start() {
    daemon = new Daemon(host, Daemon.quickToStart(Daemon.command(file())));
    return daemon;
  }

  /** The session's cap down, for the whole fleet, as this node has it. */
  long capBps(String session) {
    try {
      var socket = new ControlClient(scratch.resolve(name + ".sock"));
      Long maxBps = socket.ask(new Request.Explain(session)).path().get(0).down().maxBps();
      return Objects.requireNonNull(maxBps);
    } catch (BadInputException unknown) {
      return NO_SESSION;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void awaitCap(String session, long bps) {
    await(session + " at " + bps, () -> capBps(session) == bps);
  }

  String warnings() {
    return daemon.status().required("warnings").toString();
  }

  void await(String what, BooleanSupplier condition) {
    try {
      Wait.until(what + " on " + name, PATIENCE, condition);
    } catch (IllegalStateException e) {
      throw new AssertionError(e.getMessage() + "\n" + daemon.log(), e);
    }
  }

  void awaitEtcd() {
    await("etcd", () -> !warnings().contains("writes are refused"));
  }

  String write(String method, String path, String body) {
    Response response = send(method, path, body);
    assertThat(response.status()).as(response.body()).isEqualTo(200);
    return response.body();
  }

  /** Single quotes in the body stand for double ones. */
  Response send(String method, String path, String body) {
    return host.call(
        () -> {
          var url = URI.create("http://127.0.0.1:9847/api/v1/" + path).toURL();
          var http = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
          http.setRequestMethod(method);
          http.setRequestProperty("Connection", "close");
          http.setRequestProperty("Authorization", "Bearer " + TOKEN);
          if (!body.isEmpty()) {
            http.setDoOutput(true);
            http.getOutputStream().write(body.replace('\'', '"').getBytes(UTF_8));
          }
          int status = http.getResponseCode();
          try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
            return new Response(status, new String(in.readAllBytes(), UTF_8));
          }
        });
  }

  static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
