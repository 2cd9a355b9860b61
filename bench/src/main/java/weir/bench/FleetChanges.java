package weir.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.TextFile;
import weir.control.ControlClient;
import weir.control.Request;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.PolicyArchive;
import weir.fleet.etcd.PolicyHistory;
import weir.lab.Daemon;
import weir.lab.Etcd;
import weir.lab.FleetNetwork;
import weir.lab.Scratch;
import weir.lab.Wait;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Limits;
import weir.policy.Wording;

/**
 * How soon one customer's new cap is in force on every node. All nodes and members of etcd share
 * this machine's cores. Each node is asked every 20 ms, which is part of the figure, and so is the
 * first change, which finds the daemons cold.
 */
@Command(
    name = "fleet-changes",
    description = "How soon a change holds on every node of a fleet. It needs etcd.",
    showDefaultValues = true)
final class FleetChanges implements Callable<Integer> {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final String TOKEN = UUID.randomUUID().toString();
  private static final long USUAL_BPS = 100_000_000;
  private static final long STEP_BPS = 1_000_000;

  @Option(names = "--customers", paramLabel = "N", description = "Rows of the table.")
  int customers = 100_000;

  @Option(names = "--nodes", paramLabel = "N", description = "Daemons.")
  int nodes = 2;

  @Option(names = "--repeats", paramLabel = "N", description = "Samples for each figure.")
  int repeats = 5;

  @Override
  public Integer call() {
    System.out.println(Machine.describe());
    customers = Math.min(customers, Limits.MAX_SESSIONS - 1); // The API adds one.
    String title = "A fleet of %d, with %s customers".formatted(nodes, Wording.number(customers));
    var table = new ResultTable(title, List.of(DeviceUnderTest.WEIR));
    try (var scratch = new Scratch();
        var network = new FleetNetwork(nodes, 3)) {
      table.attempt("fleet", () -> new FleetTrial(scratch, network, table).run());
    }
    System.out.println(table.markdown());
    return table.hasFailure() ? 1 : 0;
  }

  private final class FleetTrial {
    private final Scratch scratch;
    private final FleetNetwork network;
    private final ResultTable table;
    private final Path policy;
    private final String changedRow = "customer-" + (customers + 1) / 2;
    private long capBps = USUAL_BPS;

    FleetTrial(Scratch scratch, FleetNetwork network, ResultTable table) {
      this.scratch = scratch;
      this.network = network;
      this.table = table;
      policy = scratch.write("policy.conf", "customers = customers.csv");
    }

    void run() {
      Etcd etcd = new Etcd(network, scratch).awaitReady();
      scratch.write("fleet.token", TOKEN);
      IntStream.range(0, nodes).forEach(node -> configure(node, etcd));
      changeRow();
      time("first weir fleet apply, s", this::apply);
      List<Daemon> daemons = new ArrayList<>();
      time(
          "all nodes start from etcd, s",
          () -> {
            for (int node = 0; node < nodes; node++) {
              daemons.add(new Daemon(network.shaper(node), Daemon.command(file(node))));
            }
            daemons.forEach(Daemon::awaitReady);
          });
      awaitCap(changedRow);
      Wait.sleep(Duration.ofSeconds(3));
      var unused = network.operator().call(this::publishRepeatedly);
      for (int i = 0; i < repeats; i++) {
        capBps += STEP_BPS;
        time("a write to the API, s", this::write);
      }
      for (int i = 0; i < Math.min(repeats, 3); i++) {
        changeRow();
        time("the whole weir fleet apply of one changed row, s", this::apply);
        awaitCap(changedRow);
      }
    }

    /** From before the first byte goes to etcd, without the start and the check of the command. */
    private boolean publishRepeatedly() {
      try (var etcd =
          new EtcdClient(Objects.requireNonNull(ConfigReader.settings(file(0)).fleet()))) {
        var history = new PolicyHistory(etcd);
        var unused = history.revisions();
        for (int i = 0; i < repeats; i++) {
          Path rows = changeRow();
          ConfigFiles files = ConfigFiles.onDisk();
          var unusedTexts = files.read(() -> List.of(TextFile.read(policy), TextFile.read(rows)));
          byte[] archive = PolicyArchive.pack(files.contents());
          time(
              "one changed row, from its upload, s",
              () -> {
                var unusedRevision =
                    history.publish(archive, policy.toString(), customers, Instant.now());
                awaitCap(changedRow);
              });
          Wait.sleep(Duration.ofMillis(500));
        }
      }
      return true;
    }

    private Path changeRow() {
      capBps += STEP_BPS;
      int row = (customers + 1) / 2;
      var rows =
          BenchPolicies.capped(Direction.DOWN, customers, n -> n == row ? capBps : USUAL_BPS);
      return scratch.write("customers.csv", rows.csv());
    }

    private void apply() {
      network
          .operator()
          .run(
              Daemon.launcher(),
              "fleet",
              "apply",
              "--strict",
              "--config=" + file(0),
              policy.toString());
    }

    private void write() {
      int status =
          network
              .shaper(0)
              .call(() -> put("{\"ip\": \"192.0.2.7\", \"max\": \"%dbit\"}".formatted(capBps)));
      if (status != HttpURLConnection.HTTP_OK) {
        throw new IllegalStateException("the API answered " + status);
      }
      awaitCap("written");
    }

    private void awaitCap(String session) {
      for (int node = 0; node < nodes; node++) {
        var daemon = new ControlClient(scratch.resolve("edge-" + node + ".sock"));
        Wait.until("the new cap", PATIENCE, () -> hasCap(daemon, session));
      }
    }

    private boolean hasCap(ControlClient daemon, String session) {
      try {
        return Objects.equals(
            daemon.ask(new Request.Explain(session)).path().get(0).down().maxBps(), capBps);
      } catch (BadInputException notThereYet) {
        return false;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private void time(String measure, Runnable work) {
      long startNanos = System.nanoTime();
      work.run();
      table.add(measure, DeviceUnderTest.WEIR, (System.nanoTime() - startNanos) / 1e9);
    }

    private Path file(int node) {
      return scratch.resolve("edge-" + node + ".conf");
    }

    private void configure(int node, Etcd etcd) {
      scratch.write(
          "edge-" + node + ".conf",
          """
          link { lan = lan0, wan = wan0, rate = 100gbit }
          http.listen = "0.0.0.0:9847"
          api.token-file = fleet.token
          control.socket = edge-%1$d.sock
          state-dir = edge-%1$d
          fleet { etcd = %2$s, node = edge-%1$d, advertise = "http://%3$s:9847" }
          """
              .formatted(node, etcd.endpointList(), network.address(network.shaper(node))));
    }
  }

  private static int put(String body) throws IOException {
    var url = URI.create("http://127.0.0.1:9847/api/v1/sessions/written").toURL();
    var http = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
    http.setRequestMethod("PUT");
    http.setRequestProperty("Connection", "close");
    http.setRequestProperty("Authorization", "Bearer " + TOKEN);
    http.setDoOutput(true);
    http.getOutputStream().write(body.getBytes(UTF_8));
    return http.getResponseCode();
  }
}
