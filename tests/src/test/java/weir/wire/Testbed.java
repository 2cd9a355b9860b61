package weir.wire;

import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Traffic;

/**
 * The real daemon in the middle of a {@link Network}, which draws the topology.
 *
 * <pre>{@code
 * try (Testbed bed = Testbed.wired()) {
 *   Daemon weir = bed.start("link.rate = 10mbit");
 *   Flow flow = bed.traffic().udp(UP, Network.customer(1), 20_000_000, 1_000);
 *   Wait.sleep(Duration.ofSeconds(1));
 *   double rateBps = bed.capture().of(flow).rateBps();
 * }
 * }</pre>
 *
 * <p>A test's configuration starts on line 2. Line 1 names the ports, the control socket and the
 * state folder, and the test may set any of them again.
 */
public final class Testbed implements AutoCloseable {
  private static final String CONFIGURATION = "weir.conf";
  private static final String WIRE_PORTS = "link { lan = lan0, wan = wan0 }";
  private static final String TAP_PORTS = "link { lan = \"tap:lantap\", wan = \"tap:wantap\" }";

  /** {@code -Dweir.workers=2} runs every test with that many. */
  private static final String WORKERS =
      System.getProperty("weir.workers") == null
          ? ""
          : ", link.workers = " + System.getProperty("weir.workers");

  private final Scratch scratch = new Scratch();
  private final Network network;
  private final String ports;
  private boolean isAsShipped;
  private @Nullable Traffic traffic;
  private @Nullable Capture capture;

  private Testbed(Network network, String ports) {
    this.network = network;
    this.ports = ports;
  }

  public static Testbed wired() {
    return new Testbed(Network.wired(), WIRE_PORTS);
  }

  public static Testbed bridged() {
    return new Testbed(Network.bridged(), WIRE_PORTS);
  }

  public static Testbed routed() {
    return new Testbed(Network.routed(), "link { mode = router, lan = lan0 }");
  }

  /** The daemon makes {@code lantap} and {@code wantap}, which are then bridged to the veths. */
  public static Testbed tap() {
    return new Testbed(Network.wired(), TAP_PORTS);
  }

  public static Testbed xdp() {
    return new Testbed(Network.wired(), "link { lan = \"xdp:lan0\", wan = \"xdp:wan0\" }");
  }

  /**
   * Gives the daemon the launcher's collector and compiler, in place of those that start soonest.
   */
  public Testbed asShipped() {
    isAsShipped = true;
    return this;
  }

  /** Starts the daemon and waits until it is ready. */
  public Daemon start(String configuration) {
    Daemon daemon = launch(configuration).awaitReady();
    if (ports.equals(TAP_PORTS)) {
      middle().wiring().addBridge("lanbr", Network.LAN_PORT, "lantap");
      middle().wiring().addBridge("wanbr", Network.WAN_PORT, "wantap");
    }
    return daemon;
  }

  /** Starts the daemon and does not wait. */
  public Daemon launch(String configuration) {
    ProcessBuilder command = Daemon.command(configure(configuration));
    return new Daemon(middle(), isAsShipped ? command : Daemon.quickToStart(command));
  }

  /** Writes the configuration file, for a start or a reload. */
  public Path configure(String configuration) {
    return scratch.write(
        CONFIGURATION,
        ports + ", " + Daemon.privateFiles(scratch) + WORKERS + "\n" + configuration);
  }

  public Path configurationFile() {
    return scratch.resolve(CONFIGURATION);
  }

  /** Holds the configuration, {@code control.sock} and {@code state}. */
  public Scratch scratch() {
    return scratch;
  }

  /** Runs {@code weir} with these arguments in the middle. */
  public Namespace.Outcome weir(String... arguments) {
    return middle()
        .attempt(
            Stream.concat(Stream.of(Daemon.launcher()), Stream.of(arguments))
                .toArray(String[]::new));
  }

  public Network network() {
    return network;
  }

  public Namespace lan() {
    return network.lan();
  }

  public Namespace middle() {
    return network.middle();
  }

  public Namespace wan() {
    return network.wan();
  }

  /** The flows of the test. All are captured. */
  public Traffic traffic() {
    if (traffic == null) {
      capture();
      traffic = network.own(new Traffic(network));
    }
    return traffic;
  }

  public Capture capture() {
    if (capture == null) {
      capture = network.own(new Capture(network));
    }
    return capture;
  }

  @Override
  public void close() {
    try (scratch) {
      network.close();
    }
  }
}
