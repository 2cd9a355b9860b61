package weir.observe;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import weir.lab.Namespace;
import weir.wire.Testbed;

/** A real Prometheus beside the daemon, with the shipped configuration at a faster pace. */
final class Prometheus {
  static final Path SHIPPED = Path.of("../deploy/prometheus").toAbsolutePath();

  private static final String ADDRESS = "127.0.0.1:9090";

  private final Namespace host;

  Prometheus(Testbed bed) throws IOException {
    host = bed.middle();
    Files.copy(SHIPPED.resolve("alerts.yml"), bed.scratch().resolve("alerts.yml"));
    String shipped = Files.readString(SHIPPED.resolve("prometheus.yml"));
    host.start(
        new ProcessBuilder(
                "prometheus",
                "--config.file="
                    + bed.scratch().write("prometheus.yml", shipped.replace("15s", "1s")),
                "--storage.tsdb.path=" + bed.scratch().resolve("tsdb"),
                "--web.listen-address=" + ADDRESS)
            .redirectErrorStream(true)
            .redirectOutput(Path.of("target/prometheus.log").toFile()));
  }

  /** The series that a query gives now. There are none if it is refused. */
  JsonNode query(String expression) {
    return get("query?query=" + URLEncoder.encode(expression, UTF_8)).path("result");
  }

  /** The data of a route of its API, which is missing if it does not answer. */
  JsonNode get(String route) {
    return host.call(
        () -> {
          URI uri = URI.create("http://" + ADDRESS + "/api/v1/" + route);
          var http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
          http.setRequestProperty("Connection", "close");
          try (InputStream body = http.getInputStream()) {
            return new ObjectMapper().readTree(body).path("data");
          } catch (IOException notAnswered) {
            return MissingNode.getInstance();
          }
        });
  }
}
