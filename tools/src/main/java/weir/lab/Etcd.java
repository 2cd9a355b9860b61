package weir.lab;

import static java.util.stream.Collectors.joining;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * A real etcd, with a member on each etcd host of a {@link FleetNetwork}. It ends with that
 * network. The property {@code weir.etcd} names another program than the {@code etcd} on the path.
 */
@API(status = INTERNAL)
public final class Etcd {
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final int CLIENT_PORT = 2379;
  private static final int PEER_PORT = 2380;

  private final FleetNetwork network;
  private final Scratch scratch;
  private final List<String> flags;
  private final List<Process> members = new ArrayList<>();

  /**
   * Starts the members, and does not wait for them.
   *
   * @param flags more of etcd's. With a {@code --cert-file=}, clients use https
   */
  public Etcd(FleetNetwork network, Scratch scratch, String... flags) {
    this.network = network;
    this.scratch = scratch;
    this.flags = List.of(flags);
    indexes().forEach(member -> members.add(launch(member)));
  }

  /** Where etcd is installed, if it is. */
  public static Optional<Path> program() {
    String name = System.getProperty("weir.etcd", "etcd");
    return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
        .map(folder -> Path.of(folder).resolve(name))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** Waits until each living member has joined a quorum and serves clients. */
  public Etcd awaitReady() {
    indexes()
        .filter(member -> members.get(member).isAlive())
        .forEach(member -> Wait.until("etcd to serve", PATIENCE, () -> isServing(member)));
    return this;
  }

  public List<String> endpoints() {
    return indexes().mapToObj(this::clientUrl).toList();
  }

  /** The endpoints as the value of {@code fleet.etcd}. */
  public String endpointList() {
    return endpoints().stream().collect(joining("\", \"", "[\"", "\"]"));
  }

  /** Runs {@code etcdctl} on the operator's host, and returns its output. Throws if it fails. */
  public String control(String... arguments) {
    return network.operator().run(etcdctl(String.join(",", endpoints()), arguments));
  }

  /** The member that leads, by {@code etcdctl}. */
  public int leader() {
    return indexes()
        .filter(member -> members.get(member).isAlive())
        .filter(member -> status(member).split(", ", -1)[4].equals("true"))
        .findFirst()
        .orElseThrow(() -> new IllegalStateException("etcd has no leader"));
  }

  public void kill(int member) {
    Wait.exit(members.get(member).destroyForcibly(), PATIENCE);
  }

  /** Starts a killed member again with its data, and does not wait for it. */
  public void restart(int member) {
    members.set(member, launch(member));
  }

  private Process launch(int member) {
    Path program = program().orElseThrow(() -> new IllegalStateException("etcd is not installed"));
    String cluster = indexes().mapToObj(m -> "etcd" + m + "=" + peerUrl(m)).collect(joining(","));
    List<String> command = new ArrayList<>(List.of(program.toString(), "--name=etcd" + member));
    command.add("--data-dir=" + scratch.resolve("etcd" + member));
    command.add("--listen-client-urls=" + clientUrl(member));
    command.add("--advertise-client-urls=" + clientUrl(member));
    command.add("--listen-peer-urls=" + peerUrl(member));
    command.add("--initial-advertise-peer-urls=" + peerUrl(member));
    command.add("--initial-cluster=" + cluster);
    command.addAll(List.of("--heartbeat-interval=50", "--election-timeout=500"));
    command.addAll(flags);
    var builder = new ProcessBuilder(command).redirectErrorStream(true);
    return host(member).start(builder.redirectOutput(log(member).toFile()));
  }

  private boolean isServing(int member) {
    String log = host(member).read(log(member));
    if (!members.get(member).isAlive()) {
      throw new IllegalStateException("etcd ended: " + log);
    }
    return log.contains("ready to serve client requests")
        && host(member).call(() -> accepts(member));
  }

  private boolean accepts(int member) {
    try (Socket socket = new Socket()) {
      socket.connect(new InetSocketAddress(network.address(host(member)), CLIENT_PORT), 1_000);
      return true;
    } catch (IOException notYet) {
      return false;
    }
  }

  private String status(int member) {
    return network.operator().run(etcdctl(clientUrl(member), "endpoint", "status"));
  }

  private static String[] etcdctl(String endpoints, String... arguments) {
    List<String> command = new ArrayList<>(List.of("etcdctl", "--endpoints=" + endpoints));
    command.addAll(List.of(arguments));
    return command.toArray(String[]::new);
  }

  private String clientUrl(int member) {
    boolean hasTls = flags.stream().anyMatch(flag -> flag.startsWith("--cert-file="));
    return (hasTls ? "https://" : "http://") + network.address(host(member)) + ":" + CLIENT_PORT;
  }

  private String peerUrl(int member) {
    return "http://" + network.address(host(member)) + ":" + PEER_PORT;
  }

  private Path log(int member) {
    return scratch.resolve("etcd" + member + ".log");
  }

  private Namespace host(int member) {
    return network.etcdHosts().get(member);
  }

  private IntStream indexes() {
    return IntStream.range(0, network.etcdHosts().size());
  }
}
