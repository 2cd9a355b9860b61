package weir.lab;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import org.apiguardian.api.API;

/** A real {@code weir run} in a namespace, which serves HTTP there on the default address. */
public final class Daemon {
  private static final Duration PATIENCE = Duration.ofSeconds(90);
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Namespace host;
  private final Process process;
  private final Queue<String> log = new ConcurrentLinkedQueue<>();
  private final Future<?> logReader;

  /** An HTTP answer. The status is 0 if nobody answered. */
  public record Response(int status, String body) {}

  /** Starts the command, and does not wait for it. */
  public Daemon(Namespace host, ProcessBuilder command) {
    this.host = host;
    process = host.start(command.redirectErrorStream(true));
    logReader = host.submit(this::readLog);
  }

  /** The command that runs a configuration file, by the launcher that started this JVM. */
  public static ProcessBuilder command(Path configuration) {
    var command = new ProcessBuilder(launcher(), "run", "-c", configuration.toString());
    // The daemon would otherwise leave a link to its state in the user's home.
    String folder = configuration.toAbsolutePath().resolveSibling("").toString();
    command.environment().put("XDG_STATE_HOME", folder);
    return command;
  }

  /**
   * Has a command's JVM start with half the work, and never reach full speed. For tests that look
   * at no high rate.
   */
  @API(status = INTERNAL)
  public static ProcessBuilder quickToStart(ProcessBuilder command, String... moreJavaOptions) {
    String options =
        "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 " + String.join(" ", moreJavaOptions);
    command.environment().merge("WEIR_JAVA_OPTS", options, (own, added) -> own + " " + added);
    return command;
  }

  public static String launcher() {
    String launcher = System.getProperty("weir.launcher");
    if (launcher == null) {
      throw new IllegalStateException("start this through bin/weir, which sets weir.launcher");
    }
    return launcher;
  }

  /** One line of configuration that keeps a daemon's socket and state in a scratch folder. */
  public static String privateFiles(Scratch scratch) {
    return "control.socket = \"%s\", state-dir = \"%s\""
        .formatted(scratch.resolve("control.sock"), scratch.resolve("state"));
  }

  /** Waits for {@code /readyz}. If the daemon ends first, throws with its log. */
  public Daemon awaitReady() {
    Wait.until("the daemon to be ready", PATIENCE, () -> !process.isAlive() || isReady());
    if (!process.isAlive()) {
      throw new IllegalStateException("the daemon ended with " + awaitExit() + ": " + log());
    }
    return this;
  }

  public boolean isReady() {
    return get("/readyz").status() == HttpURLConnection.HTTP_OK;
  }

  public Response get(String path) {
    return host.call(() -> fetch(path));
  }

  public Metrics metrics() {
    return Metrics.parse(body("/metrics"));
  }

  /** Sends a signal by its name, such as HUP, TERM, KILL, STOP or CONT. */
  public void signal(String name) {
    host.run("sh", "-c", "kill -s \"$0\" \"$1\"", name, Long.toString(pid()));
  }

  /** Sends SIGHUP and waits until the new policy is in force. Throws if it is refused. */
  public void reload() {
    JsonNode before = status().required("reloads");
    signal("HUP");
    Wait.until("a reload", PATIENCE, () -> !status().required("reloads").equals(before));
    JsonNode after = status().required("reloads");
    if (after.required("applied").equals(before.required("applied"))) {
      throw new IllegalStateException("the reload was refused: " + after);
    }
  }

  /** The answer of {@code /api/v1/status}. */
  public JsonNode status() {
    try {
      return JSON.readTree(body("/api/v1/status"));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Ends the daemon with SIGTERM, and returns its exit status. */
  public int stop() {
    process.toHandle().destroy();
    return awaitExit();
  }

  public int awaitExit() {
    int status = Wait.exit(process, PATIENCE);
    Wait.result(logReader);
    return status;
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public long pid() {
    return process.pid();
  }

  /** All that the daemon has written so far. */
  public String log() {
    return String.join("\n", log);
  }

  public void awaitLog(String text) {
    Wait.until("\"" + text + "\" in the log", PATIENCE, () -> log().contains(text));
  }

  public String body(String path) {
    Response response = get(path);
    if (response.status() != HttpURLConnection.HTTP_OK) {
      throw new IllegalStateException(path + " gave " + response + "\n" + log());
    }
    return response.body();
  }

  private Queue<String> readLog() throws IOException {
    try (BufferedReader lines = process.inputReader(UTF_8)) {
      lines.lines().forEach(log::add);
    }
    return log;
  }

  private static Response fetch(String path) {
    try {
      URI uri = URI.create("http://127.0.0.1:9847" + path);
      HttpURLConnection http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
      // A connection kept alive would be reused for the same address in another namespace.
      http.setRequestProperty("Connection", "close");
      http.setReadTimeout((int) PATIENCE.toMillis());
      int status = http.getResponseCode();
      try (InputStream body = status < 400 ? http.getInputStream() : http.getErrorStream()) {
        return new Response(status, body == null ? "" : new String(body.readAllBytes(), UTF_8));
      }
    } catch (IOException e) {
      return new Response(0, e.toString());
    }
  }
}
