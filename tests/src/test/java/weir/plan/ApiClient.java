package weir.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import weir.lab.Daemon.Response;
import weir.wire.Testbed;

/** Calls a testbed's daemon with curl, as the manual does. */
record ApiClient(Testbed bed, String url, List<String> options) {
  static final String TOKEN = "f00d-0123456789abcdef";

  /** The line of configuration that turns the API on. */
  static String enable(Testbed bed) {
    return "api.token-file = \"" + bed.scratch().write("api.token", TOKEN + "\n") + "\"\n";
  }

  static ApiClient of(Testbed bed) {
    return new ApiClient(bed, "http://127.0.0.1:9847", List.of());
  }

  /** The status is 0 if nobody answered. Single quotes in the body stand for double ones. */
  Response send(String token, String method, String path, String body) {
    List<String> command =
        new ArrayList<>(
            List.of("curl", "-sg", "--noproxy", "*", "-w", "%{http_code}", "-X", method));
    command.addAll(options);
    command.addAll(List.of("-H", "Authorization: Bearer " + token, url + path));
    if (!body.isEmpty()) {
      command.addAll(List.of("--data-raw", body.replace('\'', '"')));
    }
    String output = bed.middle().attempt(command.toArray(String[]::new)).output();
    int end = output.length() - 3;
    return new Response(Integer.parseInt(output.substring(end)), output.substring(0, end));
  }

  Response send(String method, String path, String body) {
    return send(TOKEN, method, "/api/v1/" + path, body);
  }

  JsonNode ok(String method, String path, String body) {
    Response response = send(method, path, body);
    assertThat(response.status()).as(response.body()).isEqualTo(200);
    return json(response.body());
  }

  static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
