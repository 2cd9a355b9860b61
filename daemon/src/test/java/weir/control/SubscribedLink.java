package weir.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.control.change.LivePolicy;
import weir.control.override.OverrideStore;
import weir.control.plan.PlanService;
import weir.observe.StandingWarning;
import weir.observe.http.HttpServer;
import weir.observe.http.Patience;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;
import weir.policy.Direction;
import weir.policy.Tree;
import weir.shape.Plan;
import weir.shape.SimulatedLink;

/**
 * A daemon without ports: the real shapers on a simulated clock, the real store, the real HTTP
 * server on loopback, and a wall clock that a test moves. In both directions the customer is a
 * frame's destination.
 */
public final class SubscribedLink implements AutoCloseable {
  public static final String TOKEN = "0123456789abcdef-test";

  private static final int POOL_BYTES = 1 << 20;
  private static final String COMMON =
      """
      link { lan = eth1, wan = eth2, rate = 100mbit }
      time-zone = "Europe/Prague"
      api.token-file = token
      """;

  public final SimulatedLink down;
  public final SimulatedLink up;
  public final LivePolicy live;
  private final Path folder;
  private final Subscriptions subscriptions;
  private HttpServer server;
  private volatile Instant now;

  public record Answer(int status, String head, String body) {
    public JsonNode json() {
      try {
        return new ObjectMapper().readTree(body);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Starts from whatever an earlier one left in the folder. */
  public SubscribedLink(Path folder, String time, String configuration) {
    this.folder = folder;
    setClock(time);
    if (!folder.resolve("token").toFile().exists()) {
      Configs.write(folder.resolve("token"), TOKEN + "\n");
    }
    Config config = read(configuration);
    var store = OverrideStore.open(folder, now);
    live = new LivePolicy(config.policy(), Tree.USUAL_FRAME_BYTES, store.found(), store::save);
    subscriptions = new Subscriptions(live, config, store, () -> now);
    down = new SimulatedLink(live.plan().policy(), 0, POOL_BYTES);
    up = new SimulatedLink(live.plan().policy(), 0, POOL_BYTES);
    enforce(live.plan());
    live.enforceWith(next -> () -> enforce(next));
    plans().meter(way -> (way == Direction.DOWN ? down : up).shaper(), down::nowNanos);
  }

  public PlanService plans() {
    return subscriptions.plans();
  }

  /** Steps the wall clock. The time has an offset. */
  public void setClock(String time) {
    now = OffsetDateTime.parse(time).toInstant();
  }

  /** Lets both clocks run, with the daemon's ticks but without its saves. */
  public void runFor(double seconds) {
    Duration tick = PlanService.TICK_INTERVAL;
    for (long left = Math.round(seconds * 1e9 / tick.toNanos()); left > 0; left--) {
      down.runFor(tick);
      up.runFor(tick);
      now = now.plus(tick);
      subscriptions.tick();
    }
  }

  /** Sends about so many kB to an address, in frames of 1,000 bytes, within half a second. */
  public void deliver(Direction direction, String address, int kilobytes) {
    SimulatedLink link = direction == Direction.DOWN ? down : up;
    var source = link.send(address, 32_000L * kilobytes, 1_000);
    runFor(0.25);
    source.stop();
    runFor(0.25);
  }

  public void reload(String configuration) {
    var unused = live.reload(read(configuration));
  }

  /** The cap going down that the shaper has for a member, in Mbit/s. */
  public double capMbps(String name) {
    return down.shaper().sessions().plan().tree(Direction.DOWN).capBps(down.node(name)) / 1e6;
  }

  public UsageReport usage(String name, String from, String to, String by) {
    return plans().usage(new UsageQuery(name, from, to, by, true)).orElseThrow();
  }

  /** This month's row for a session or a host. */
  public UsageReport.Row usage(String name) {
    return usage(name, null, null, null).members().get(0);
  }

  public List<String> warnings() {
    return subscriptions.warnings().stream().map(StandingWarning::text).toList();
  }

  /** With the token. The path is under the API's root, and single quotes stand for double ones. */
  public Answer ask(String method, String path, String body) {
    String json = body.replace('\'', '"');
    return exchange(
        "%s /api/v1/%s HTTP/1.1\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s"
            .formatted(method, path, TOKEN, json.getBytes(UTF_8).length, json));
  }

  public Answer exchange(String request) {
    try (Socket socket = new Socket(address().getAddress(), address().getPort())) {
      return exchange(socket, request);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static Answer exchange(Socket socket, String request) throws IOException {
    socket.setSoTimeout(30_000);
    socket.getOutputStream().write(request.getBytes(UTF_8));
    String[] parts = new String(socket.getInputStream().readAllBytes(), UTF_8).split("\r\n\r\n", 2);
    return new Answer(Integer.parseInt(parts[0].substring(9, 12)), parts[0], parts[1]);
  }

  public InetSocketAddress address() throws IOException {
    if (server == null) {
      var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
      server = new HttpServer(anyPort, Map.of(), Patience.USUAL, subscriptions.httpOptions());
    }
    return server.address();
  }

  @Override
  public void close() {
    if (server != null) {
      server.close();
    }
    subscriptions.close();
  }

  private void enforce(Plan plan) {
    for (SimulatedLink link : List.of(down, up)) {
      link.shaper().apply(link.shaper().prepare(plan), link.nowNanos());
    }
  }

  private Config read(String configuration) {
    return ConfigReader.read(folder.resolve("weir.conf").toString(), COMMON + configuration);
  }
}
