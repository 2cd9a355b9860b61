package weir.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Namespace.Outcome;
import weir.lab.Network;
import weir.lab.Wait;
import weir.wire.Testbed;

/** Prometheus scrapes the real daemon, under traffic that gives every metric something to say. */
class PrometheusIT {
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final Pattern METRIC = Pattern.compile("\\b(weir|process|jvm)_\\w+");
  private static final String CONFIGURATION =
      """
      link.rate = 10mbit, scheduler = mk-wfq, metrics.hosts = true
      groups = [{ name = tower, max = 3mbit }]
      sessions = [
        { name = flood, parent = tower, ip = "100.64.0.1", min = 100kbit, max = 500kbit, queue = fifo }
        { name = video, ip = "100.64.0.2", mk { m = 3, k = 4, deadline = 40ms } }
        { name = halls, ip = "100.64.0.4/30", per-host { max = 1mbit, limit = 1 } }
        { name = "Café \\"A\\" \\\\ <b>", ip = "100.64.0.8", max = 1mbit }
        { name = "two\\nlines\\u001b[31m", ip = "100.64.0.9" }
      ]
      """;

  private static Testbed bed;
  private static Daemon weir;
  private static Prometheus prometheus;

  @BeforeAll
  static void start() throws IOException {
    bed = Testbed.wired();
    prometheus = new Prometheus(bed);
    weir = bed.start(CONFIGURATION);
    bed.traffic().udp(DOWN, Network.customer(1), 3_000_000, 1_000);
    List.of(2, 4, 5)
        .forEach(customer -> bed.traffic().udp(UP, Network.customer(customer), 200_000, 500));
    Wait.until(
        "two scrapes with drops in them",
        PATIENCE,
        () -> !prometheus.query("rate(weir_session_dropped_packets_total[1m]) > 0").isEmpty());
  }

  @AfterAll
  static void stop() {
    bed.close();
  }

  @Test
  void promtoolAcceptsTheSeries() {
    String scrape = weir.get("/metrics").body();
    assertThat(scrape).contains("weir_host_sent_bytes_total{", "jvm_memory_used_bytes{");
    Path file = bed.scratch().write("scrape.txt", scrape);
    assertThat(bed.middle().attempt("sh", "-c", "promtool check metrics < \"$0\"", file.toString()))
        .isEqualTo(new Outcome(0, "", ""));
  }

  @Test
  void theAlertsPassTheirCases() {
    String cases = Prometheus.SHIPPED.resolve("alerts-test.yml").toString();
    assertThat(bed.middle().run("promtool", "test", "rules", cases)).contains("SUCCESS");
  }

  @Test
  void everyAlertComparesSeriesThatExist() {
    assertThat(prometheus.get("rules").findValuesAsText("query"))
        .filteredOn(query -> !query.contains("weir_fleet_")) // MetricsTest has a fleet's node.
        .isNotEmpty()
        .allSatisfy(query -> assertGivesSeries(query.replaceAll(" (==|>=|>) [0-9.]+", "")));
  }

  @Test
  void everyQueryOfTheDashboardGivesSeries() throws IOException {
    JsonNode dashboard =
        new ObjectMapper().readTree(Path.of("../deploy/grafana/weir.json").toFile());
    assertThat(dashboard.findValuesAsText("expr"))
        .isNotEmpty()
        .allSatisfy(query -> assertGivesSeries(filledIn(query)));
    assertThat(dashboard.path("templating").findValuesAsText("query"))
        .filteredOn(query -> query.startsWith("label_values"))
        .map(query -> query.replaceFirst("label_values\\((.*), (\\w+)\\)", "count by ($2) ($1)"))
        .isNotEmpty()
        .allSatisfy(
            query -> assertThat(prometheus.query(filledIn(query)).at("/0/metric")).hasSize(1));
  }

  @Test
  void oddNamesArriveAsText() {
    assertThat(prometheus.get("label/session/values"))
        .map(JsonNode::asText)
        .contains("Café \"A\" \\ <b>", "two\nlines\\u001b[31m");
  }

  @Test
  void aByteCounterEqualsWhatTheReceiverSaw() {
    Flow flow = bed.traffic().udp(UP, Network.customer(8), 5_000_000, 777);
    Wait.until("traffic past the cap", PATIENCE, () -> bed.capture().of(flow).count() > 100);
    flow.stop();
    String session = "session=Café \\\"A\\\" \\\\ <b>";
    Wait.until(
        "an empty queue",
        PATIENCE,
        () -> weir.metrics().sum("weir_session_queued_bytes", session) == 0);
    // The last frame is counted a moment before the receiver has it.
    Wait.until(
        "the counter to equal the capture",
        Duration.ofSeconds(5),
        () ->
            (long) weir.metrics().sum("weir_session_sent_bytes_total", session, "direction=up")
                == bed.capture().of(flow).bytes());
  }

  private static String filledIn(String query) {
    return query
        .replace("$instance", "127.0.0.1:9847")
        .replace("$direction", ".*")
        .replace("$session", "flood")
        .replace("$__rate_interval", "1m");
  }

  private static void assertGivesSeries(String query) {
    assertThat(prometheus.query(query)).as(query).isNotEmpty();
    assertThat(METRIC.matcher(query).results().map(MatchResult::group))
        .allSatisfy(name -> assertThat(prometheus.query(name)).as(name).isNotEmpty());
  }
}
