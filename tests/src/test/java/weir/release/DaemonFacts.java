package weir.release;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.wire.Testbed;

/**
 * Runs a release's configuration and state, makes the release's calls, and notes the exit statuses,
 * routes, JSON fields, metrics and labels that come back.
 */
final class DaemonFacts implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"((?:[^\"\\\\]|\\\\.)*)\"");
  private static final Set<String> LABELS_OF_FIXED_WORDS =
      Set.of("direction", "reason", "result", "kind", "port", "loop");
  private static final int CUSTOMERS = 4;

  private final Testbed bed = Testbed.wired();
  private final Installation weir;
  private final Release release;
  private final Set<String> facts = new TreeSet<>();

  DaemonFacts(Installation weir, Release release) {
    this.weir = weir;
    this.release = release;
  }

  /** Has the installation write the release's state folder, by the calls of {@code state.txt}. */
  void recordState() throws IOException {
    Daemon daemon = start();
    for (String call : release.lines("state.txt")) {
      Namespace.Outcome outcome = run(call);
      assertThat(outcome.status()).as(outcome.errors()).isZero();
    }
    daemon.stop();
    copy(bed.scratch().resolve("state"), release.state());
  }

  Set<String> collect() throws IOException {
    copy(release.state(), bed.scratch().resolve("state"));
    Daemon daemon = start();
    overloadEveryCustomer(daemon);
    for (String line : release.lines("calls.txt")) {
      List<String> parts = List.of(line.split(" # values of ", 2));
      String call = parts.get(0);
      Pattern exact = Pattern.compile(parts.size() == 2 ? parts.get(1) : "(?!)");
      if (call.startsWith("GET ")) {
        Daemon.Response response = daemon.get(call.substring("GET ".length()));
        addAnswer(call, response.status(), response.body(), exact);
      } else {
        Namespace.Outcome outcome = run(call);
        addAnswer(call, outcome.status(), outcome.output(), exact);
      }
    }
    daemon.body("/metrics").lines().forEach(this::addMetric);
    return facts;
  }

  @Override
  public void close() {
    bed.close();
  }

  private Daemon start() throws IOException {
    copy(release.inputs(), bed.scratch().resolve(""));
    Path file = bed.configure(Files.readString(release.inputs().resolve("weir.conf")));
    return new Daemon(
            bed.middle(),
            Daemon.quickToStart(new ProcessBuilder(weir.launcher(), "run", "-c", file.toString())))
        .awaitReady();
  }

  /** Some series and fields appear only with a host or a drop. Afterwards the link is idle. */
  private void overloadEveryCustomer(Daemon daemon) {
    for (int number = 1; number <= CUSTOMERS; number++) {
      bed.traffic().udp(Direction.DOWN, customer(number), 8_000_000, 1_000);
    }
    Wait.until(
        "drops",
        Duration.ofSeconds(30),
        () ->
            Stream.of("host", "group", "session")
                .map(scope -> "weir_" + scope + "_dropped_packets_total{")
                .allMatch(daemon.body("/metrics")::contains));
    bed.traffic().stopAll();
    Wait.until(
        "empty queues",
        Duration.ofSeconds(30),
        () -> daemon.metrics().account(Direction.DOWN).queued() == 0);
  }

  /** In a call, {@code @NAME} is a file among the release's inputs. */
  private Namespace.Outcome run(String call) {
    List<String> command = new ArrayList<>(List.of(weir.launcher()));
    Stream.of(call.split(" "))
        .skip(1)
        .map(word -> word.startsWith("@") ? bed.scratch().resolve(word.substring(1)) + "" : word)
        .forEach(command::add);
    return bed.middle().attempt(command.toArray(String[]::new));
  }

  private void addAnswer(String call, int status, String text, Pattern exact) throws IOException {
    facts.add(call + ": status " + status);
    if (text.startsWith("{")) {
      addJson(call, "", JSON.readTree(text), exact);
    }
  }

  private void addJson(String call, String path, JsonNode value, Pattern exact) {
    String type =
        value.isNull() ? "" : " is " + value.getNodeType().name().toLowerCase(Locale.ROOT);
    if (!path.isEmpty()) {
      facts.add(call + ": " + path.replaceAll("\\[\\d+]", "[]") + type);
    }
    if (value.isValueNode() && exact.matcher(path).lookingAt()) {
      facts.add(call + ": " + path + " = " + value);
    }
    value.properties().forEach(f -> addJson(call, path + "." + f.getKey(), f.getValue(), exact));
    for (int i = 0; value.isArray() && i < value.size(); i++) {
      addJson(call, path + "[" + i + "]", value.get(i), exact);
    }
  }

  private void addMetric(String line) {
    if (line.startsWith("# TYPE ")) {
      facts.add("metric " + line.substring("# TYPE ".length()));
    } else if (!line.startsWith("#")) {
      String name = line.split("[{ ]", 2)[0];
      List<MatchResult> labels = LABEL.matcher(line).results().toList();
      facts.add(
          labels.stream()
              .map(label -> label.group(1))
              .sorted()
              .collect(joining(", ", "metric " + name + " {", "}")));
      // Which reasons a member has depends on the traffic's timing.
      if (!name.matches("weir_(group|session|host)_.*")) {
        labels.stream()
            .filter(label -> LABELS_OF_FIXED_WORDS.contains(label.group(1)))
            .forEach(label -> facts.add("metric " + name + " " + label.group()));
      }
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file).toString());
        Files.createDirectories(copy.getParent());
        Files.write(copy, Files.readAllBytes(file));
      }
    }
  }
}
