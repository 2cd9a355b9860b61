package weir.observe;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.sun.management.ThreadMXBean;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.config.Configs;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.observe.metrics.MetricsEndpoint;
import weir.observe.metrics.Scrape;
import weir.observe.sample.TrafficWarnings;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

class MetricsTest {
  private static final String CAMPUS =
      """
      groups = [{ name = east, max = 4mbit }, { name = west }]
      sessions = [
        { name = a, parent = east, ip = "192.0.2.1", min = 1mbit, max = 2mbit, queue = fifo }
        { name = b, parent = east, ip = "192.0.2.2" }
        { name = halls, parent = west, ip = "198.51.100.0/24", per-host { max = 1mbit, limit = 2 } }
      ]
      """;

  @Test
  void aSessionAndItsGroupCountWhatLeftAndWhatWasDropped() {
    var daemon = new SimulatedDaemon(CAMPUS);
    TrafficSource source = daemon.down.send("192.0.2.1", 4_000_000, 1_000);
    daemon.runFor(3);
    source.stop();
    daemon.runFor(3);
    int left = source.departures().size();
    double waitedSeconds =
        source.departures().stream().mapToLong(Departure::delayNanos).sum() / 1e9;

    Map<String, Double> series = series(daemon);
    for (String member :
        List.of(
            "weir_session_%s{session=\"a\",direction=\"down\"%s}",
            "weir_group_%s{group=\"east\",direction=\"down\"%s}")) {
      assertThat(series)
          .containsEntry(member.formatted("sent_bytes_total", ""), 1_000.0 * left)
          .containsEntry(
              member.formatted("dropped_packets_total", ",reason=\"queue_full\""),
              (double) source.sentFrames() - left);
      assertThat(series.get(member.formatted("queue_delay_seconds_total", "")))
          .isCloseTo(waitedSeconds, within(waitedSeconds / 100));
    }
    assertThat(series)
        .containsEntry("weir_session_sent_bytes_total{session=\"a\",direction=\"up\"}", 0.0)
        .containsEntry(
            "weir_session_min_bytes_per_second{session=\"a\",direction=\"up\"}", 125_000.0)
        .containsEntry(
            "weir_session_max_bytes_per_second{session=\"a\",direction=\"up\"}", 250_000.0)
        .doesNotContainKey("weir_session_max_bytes_per_second{session=\"b\",direction=\"up\"}")
        .containsEntry(
            "weir_link_received_packets_total{direction=\"down\"}", (double) source.sentFrames());
  }

  @Test
  void theDaemonsStateIsTold() {
    assertThat(series(new SimulatedDaemon("")))
        .containsEntry("weir_healthy", 1.0)
        .containsEntry("weir_ready", 0.0)
        .containsEntry("weir_port_up{port=\"wan\",interface=\"eth2\"}", 0.0)
        .containsEntry("weir_reloads_total{result=\"refused\"}", 1.0)
        .containsEntry("weir_last_reload_successful", 0.0);
  }

  @Test
  void noCounterGoesBackWhenMembersMoveOrLeave() {
    var daemon = new SimulatedDaemon(CAMPUS);
    List.of("192.0.2.1", "192.0.2.2", "198.51.100.1", "198.51.100.2", "198.51.100.3")
        .forEach(address -> daemon.down.send(address, 3_000_000, 500));
    for (String next :
        List.of(
            CAMPUS.replace("a, parent = east", "a, parent = west"),
            CAMPUS.replaceAll(".*name = b.*", "").replace("limit = 2", "limit = 1"),
            CAMPUS.replaceAll(", per-host \\{.*?}", ""))) {
      daemon.runFor(1);
      Map<String, Double> before = series(daemon);
      daemon.reload(next);
      Map<String, Double> after = series(daemon);
      assertThat(after.get("weir_group_sent_bytes_total{group=\"east\",direction=\"down\"}"))
          .isPositive();
      after.forEach(
          (name, value) -> {
            if (name.matches("weir_\\w+_total.*")) {
              assertThat(value).as(name).isGreaterThanOrEqualTo(before.getOrDefault(name, 0.0));
            }
          });
    }
  }

  @Test
  void theBoundKeepsTheFirstSessionsWhoeverIsBusy() {
    var daemon = new SimulatedDaemon(CAMPUS + "metrics.sessions = 1");
    daemon.down.send("192.0.2.2", 1_000_000, 500);
    daemon.runFor(1);
    assertThat(series(daemon).keySet())
        .filteredOn(name -> name.matches("weir_session_sent_bytes_total.*down.*"))
        .map(name -> name.split("\"", -1)[1])
        .containsExactlyInAnyOrder("default", "a");
    assertThat(series(daemon))
        .containsEntry("weir_unexported{kind=\"session\"}", 2.0)
        .containsKeys(
            "weir_hosts_limit{session=\"halls\"}",
            "weir_group_queued_bytes{group=\"west\",direction=\"up\"}");
  }

  @Test
  void hostsAreCountedAlwaysAndExportedOnlyWhenAsked() {
    var daemon = new SimulatedDaemon(CAMPUS);
    TrafficSource first = daemon.down.send("198.51.100.1", 400_000, 500);
    daemon.down.send("198.51.100.2", 400_000, 500);
    TrafficSource third = daemon.down.send("198.51.100.3", 400_000, 500);
    daemon.runFor(1);
    assertThat(daemon.scrape()).doesNotContain("weir_host_");
    assertThat(series(daemon))
        .containsEntry("weir_hosts{session=\"halls\",direction=\"down\"}", 2.0)
        .containsEntry(
            "weir_hosts_overflow_packets_total{session=\"halls\",direction=\"down\"}",
            (double) third.sentFrames())
        .containsEntry("weir_unexported{kind=\"host\"}", 2.0);

    daemon.reload(CAMPUS + "metrics { hosts = true, sessions = 1 }");
    assertThat(series(daemon))
        .containsEntry(
            "weir_host_sent_packets_total{session=\"halls\",host=\"198.51.100.1\",direction=\"down\"}",
            (double) first.departures().size())
        .containsEntry("weir_unexported{kind=\"host\"}", 1.0);
  }

  @Test
  void aNameStaysInsideItsLabel() {
    var daemon =
        new SimulatedDaemon(
            """
            sessions = [{ name = "Café \\"A\\" \\\\ <b>", ip = "192.0.2.1" }, { name = "a\\nb\\u001b[2J", ip = "192.0.2.2" }]
            """);
    assertThat(daemon.scrape())
        .contains("{session=\"Café \\\"A\\\" \\\\ <b>\",", "{session=\"a\\nb\\\\u001b[2J\",")
        .doesNotContain("\u001b");
  }

  @Test
  void aLargeScrapeComesInSmallPiecesAndMakesLittleGarbage() {
    String sessions =
        IntStream.range(0, 5_000)
            .mapToObj(i -> "{ name = c%d, ip = \"10.0.%d.%d\" }".formatted(i, i >> 8, i & 255))
            .collect(joining(","));
    var daemon = new SimulatedDaemon("metrics.sessions = all, sessions = [" + sessions + "]");
    assertThat(series(daemon).keySet())
        .filteredOn(name -> name.startsWith("weir_session_sent_bytes"))
        .hasSize(2 * 5_001);

    Scrape scrape = MetricsEndpoint.scrape(daemon, daemon.down.nowNanos());
    ByteBuf piece = Unpooled.buffer(256 << 10, 256 << 10);
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocatedBytes = threads.getCurrentThreadAllocatedBytes();
    long writtenBytes = 0;
    while (scrape.writeNext(piece.clear())) {
      writtenBytes += piece.readableBytes();
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - allocatedBytes)
        .isLessThan(writtenBytes / 10);
  }

  @Test
  void theManualNamesEveryMetric() throws IOException {
    String manual = Files.readString(Path.of("../docs/metrics.md"));
    assertThat(fleetNode().scrape().lines())
        .filteredOn(line -> line.startsWith("# TYPE weir_"))
        .map(line -> line.split(" ", -1)[2].replaceFirst("^weir_(group|session|host)_", ""))
        .isNotEmpty()
        .allSatisfy(name -> assertThat(manual).contains("`" + name + "`"));
  }

  @Test
  void aFleetsNodeHasTheSeriesThatItsAlertsRead() throws IOException {
    Map<String, Double> series = series(fleetNode());
    assertThat(series)
        .containsEntry("weir_fleet_published_revision", 8.0)
        .containsEntry("weir_fleet_enforced_revision", 7.0)
        .containsEntry("weir_fleet_etcd_up", 0.0)
        .containsEntry("weir_fleet_peer_up{peer=\"edge-2\"}", 0.0);
    String alerts = Files.readString(Path.of("../deploy/prometheus/alerts.yml"));
    assertThat(Pattern.compile("weir_fleet_\\w+").matcher(alerts).results())
        .isNotEmpty()
        .allSatisfy(
            name -> assertThat(series.keySet()).anyMatch(each -> each.startsWith(name.group())));
    assertThat(new SimulatedDaemon(CAMPUS).scrape()).doesNotContain("weir_fleet_");
  }

  @Test
  void aLoopAtItsLimitIsCountedAndWarnedOfWhileItLasts() {
    var daemon = new SimulatedDaemon(Configs.LINK + "default.max = 2mbit");
    var warnings = new TrafficWarnings(daemon, daemon.down.nowNanos());
    Frame flood = Frames.udp("203.0.113.1", "192.0.2.1").length(500).frame();
    var burst = new Burst();
    for (int i = 0; i < 1_000; i++) {
      burst.clear();
      while (burst.size() < Burst.CAPACITY) {
        burst.add().wrap(flood.buffer(), 0, flood.lengthBytes(), flood.offload());
      }
      burst.setMoreBehind();
      daemon.down.offer(burst);
      daemon.down.stall(Duration.ofMillis(1));
    }

    assertThat(series(daemon).get("weir_overload_seconds_total{direction=\"down\"}"))
        .isBetween(0.9, 1.0);
    assertThat(warnings.current(daemon.down.nowNanos()))
        .singleElement()
        .satisfies(warning -> assertThat(warning.text()).startsWith("down: Weir is at its limit"));
    daemon.runFor(1);
    assertThat(warnings.current(daemon.down.nowNanos())).isEmpty();
  }

  private static SimulatedDaemon fleetNode() {
    var daemon = new SimulatedDaemon(CAMPUS);
    var lost = new FleetStatus.Peer("edge-2", "http://192.0.2.2:9847", false, true, "no answer");
    var sharing = new FleetStatus.Sharing(2, 0, 0, 0, List.of(lost));
    daemon.fleet = new FleetStatus("dc1", "edge-1", false, 8, 7, sharing);
    return daemon;
  }

  /** Fails on a series that comes twice. */
  private static Map<String, Double> series(SimulatedDaemon daemon) {
    return daemon
        .scrape()
        .lines()
        .filter(line -> !line.startsWith("#"))
        .collect(
            toMap(
                line -> line.substring(0, line.lastIndexOf(' ')),
                line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1))));
  }
}
