package weir.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.regex.Pattern;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;

/** Adds customers through the write API and removes the oldest. No name is used twice. */
final class CustomerChurn {
  private static final int AT_ONCE = 200;
  private static final int FIRST_ADDRESS = 1 << 17;
  private static final int ADDRESSES = 1 << 20;

  private final Namespace daemonHost;
  private final String token = UUID.randomUUID().toString();
  private final String configuration;
  private long added;

  CustomerChurn(Namespace daemonHost, Scratch scratch) {
    this.daemonHost = daemonHost;
    configuration = "api.token-file = \"%s\"\n".formatted(scratch.write("api.token", token));
  }

  /** The line that switches the API on. */
  String configuration() {
    return configuration;
  }

  long added() {
    return added;
  }

  /** How many of the customers that were removed these metrics still name. */
  long removedIn(String metrics) {
    return Pattern.compile("\"churn-(\\d+)\"")
        .matcher(metrics)
        .results()
        .map(name -> Long.parseLong(name.group(1)))
        .filter(number -> number < added - AT_ONCE)
        .distinct()
        .count();
  }

  void replace(int count) {
    var batch = new StringJoiner(",", "{\"requests\": [", "]}");
    for (int i = 0; i < count; i++, added++) {
      batch.add(
          """
          {"method": "PUT", "path": "sessions/churn-%s", "body": {"ip": "%s", "max": "%skbit"}}"""
              .formatted(
                  added,
                  Network.customer(FIRST_ADDRESS + (int) (added % ADDRESSES)).getHostAddress(),
                  100 + added % 5_000));
      if (added >= AT_ONCE) {
        batch.add(
            "{\"method\": \"DELETE\", \"path\": \"sessions/churn-%s\"}".formatted(added - AT_ONCE));
      }
    }
    int status = daemonHost.call(() -> post(batch.toString()));
    if (status != HttpURLConnection.HTTP_OK) {
      throw new IllegalStateException("the API answered a batch with " + status);
    }
  }

  private int post(String body) throws IOException {
    URI uri = URI.create("http://127.0.0.1:9847/api/v1/batch");
    var http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
    http.setRequestProperty("Authorization", "Bearer " + token);
    http.setRequestProperty("Content-Type", "application/json");
    http.setDoOutput(true);
    http.getOutputStream().write(body.getBytes(UTF_8));
    int status = http.getResponseCode();
    try (InputStream answer = status < 400 ? http.getInputStream() : http.getErrorStream()) {
      answer.readAllBytes();
    }
    return status;
  }
}
