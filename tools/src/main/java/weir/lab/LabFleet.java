package weir.lab;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;
import weir.lab.Arrivals.Arrival;
import weir.policy.Direction;

/** Real daemons and an etcd of one member on a {@link FleetNetwork}, and downloads through them. */
@API(status = INTERNAL)
public final class LabFleet implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final int UDP_FRAME_BYTES = 1_400;

  private final Scratch scratch = new Scratch();
  private final FleetNetwork network;
  private final Etcd etcd;
  private final String token = UUID.randomUUID().toString();
  private final UnaryOperator<ProcessBuilder> launch;
  private final List<Traffic> traffic = new ArrayList<>();
  private final List<Capture> captures = new ArrayList<>();
  private final Map<Integer, Daemon> daemons = new HashMap<>();
  private final List<Download> downloads = new ArrayList<>();

  /** A flow to a customer through one edge. */
  public record Download(int edge, int customer, Flow flow) {}

  /**
   * Starts etcd, and no daemon yet.
   *
   * @param launch may alter each command, as {@link Daemon#quickToStart} does
   */
  public LabFleet(int edges, UnaryOperator<ProcessBuilder> launch) {
    this.launch = launch;
    network = new FleetNetwork(edges, 1);
    etcd = new Etcd(network, scratch);
    scratch.write("fleet.token", token);
    for (int edge = 0; edge < edges; edge++) {
      Network wires = network.edge(edge);
      // Every kernel allows Reno, which unlike BBR never pauses to probe.
      wires.wan().sysctl("net.ipv4.tcp_congestion_control", "reno");
      captures.add(wires.own(new Capture(wires)));
      traffic.add(wires.own(new Traffic(wires)));
      scratch.write(name(edge) + ".conf", configuration(edge));
    }
    etcd.awaitReady();
  }

  public static String name(int edge) {
    return "edge-" + (edge + 1);
  }

  public FleetNetwork network() {
    return network;
  }

  public Etcd etcd() {
    return etcd;
  }

  public String token() {
    return token;
  }

  public Daemon daemon(int edge) {
    return Objects.requireNonNull(daemons.get(edge));
  }

  /** Starts an edge's daemon, and does not wait for it. */
  public Daemon start(int edge) {
    daemons.put(edge, new Daemon(network.shaper(edge), launch.apply(Daemon.command(file(edge)))));
    return daemon(edge);
  }

  /** Runs {@code weir} with an edge's file, and returns its output. Throws if it fails. */
  public String weir(int edge, String... arguments) {
    List<String> command = new ArrayList<>(List.of(Daemon.launcher()));
    command.addAll(List.of(arguments));
    command.addAll(List.of("-c", file(edge).toString()));
    return network.shaper(edge).run(command.toArray(String[]::new));
  }

  public void publish(String policy) {
    weir(0, "fleet", "apply", scratch.write("policy.conf", policy).toString());
  }

  /** Waits until an edge runs a published policy, and is in contact with so many peers. */
  public void awaitPeers(int edge, int peers) {
    Daemon daemon = daemon(edge).awaitReady();
    Wait.until(
        name(edge) + " to have a policy and " + peers + " peers",
        PATIENCE,
        () -> {
          var fleet = daemon.status().required("fleet");
          return fleet.required("enforced_revision").asLong() > 0
              && fleet.findValues("in_contact").stream().filter(up -> up.asBoolean()).count()
                  == peers;
        });
  }

  public Download udp(int edge, int customer, long rateBps) {
    Traffic source = traffic.get(edge);
    Flow flow = source.udp(Direction.DOWN, Network.customer(customer), rateBps, UDP_FRAME_BYTES);
    return keep(new Download(edge, customer, flow));
  }

  public Download tcp(int edge, int customer) {
    Flow flow = traffic.get(edge).tcp(Direction.DOWN, Network.customer(customer));
    return keep(new Download(edge, customer, flow));
  }

  public void stopTraffic() {
    traffic.forEach(Traffic::stopAll);
  }

  public Arrivals arrivals(Download download) {
    return captures.get(download.edge()).of(download.flow());
  }

  /** All that has reached these customers so far, through every edge. */
  public Arrivals arrivals(List<Integer> customers) {
    return new Arrivals(
        downloads.stream()
            .filter(download -> customers.contains(download.customer()))
            .flatMap(download -> arrivals(download).frames().stream())
            .sorted(Comparator.comparingLong(Arrival::epochNanos))
            .toList());
  }

  @Override
  public void close() {
    try (scratch) {
      network.close();
    }
  }

  private Download keep(Download download) {
    downloads.add(download);
    return download;
  }

  private Path file(int edge) {
    return scratch.resolve(name(edge) + ".conf");
  }

  private String configuration(int edge) {
    return """
        link { lan = lan0, wan = wan0, rate = 1gbit }
        http.listen = "0.0.0.0:9847"
        api.token-file = fleet.token
        control.socket = "%2$s.sock"
        state-dir = "%2$s"
        fleet { etcd = %3$s, name = lab, node = %1$s, advertise = "http://%4$s:9847" }
        """
        .formatted(
            name(edge),
            scratch.resolve(name(edge)),
            etcd.endpointList(),
            network.address(network.shaper(edge)));
  }
}
