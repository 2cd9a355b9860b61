package weir.bench;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import weir.lab.Daemon;
import weir.lab.Iperf;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Wait;
import weir.linux.FrameBatch;
import weir.policy.Direction;

/** What each placement carries on a masquerading router, against a router with one LAN. */
@Command(
    name = "placements",
    description = "TCP and small frames through each placement on a router, no cap in reach.",
    showDefaultValues = true)
final class Placements implements Callable<Integer> {
  private static final String ROUTER = "mode = router, lan = lan0";
  private static final List<String> LINKS =
      List.of(
          ROUTER,
          "mode = router, lan = [\"lan*\"]",
          "mode = router, lan = [\"lan*\"], wan = wan0",
          "mode = uplink, wan = wan0");

  private static final List<Direction> WAYS = List.of(Direction.DOWN, Direction.UP);
  private static final String UNUSED_MAC = "02:00:00:00:00:09";

  private static final int CUSTOMERS = 60;
  private static final int SOURCE_ADDRESS = Packets.TARGET_ADDRESS - 4;

  @Option(names = "--repeats", paramLabel = "N", description = "Samples for each figure.")
  int repeats = 3;

  @Option(names = "--warm-ups", paramLabel = "N", description = "Samples to discard first.")
  int warmUps = 2;

  @Option(names = "--time", paramLabel = "TIME", description = "One sample.")
  Duration time = Duration.ofSeconds(1);

  @Option(
      names = "--baseline",
      paramLabel = "LAUNCHER",
      description = "An earlier Weir, whose router mode is then the measure.")
  @Nullable Path baseline;

  /** A router with a daemon on it, and its median for each measure so far. */
  private record Router(String name, Network network, List<Double> figures) {}

  @Override
  public Integer call() {
    System.out.println(Machine.describe());
    List<Router> routers = new ArrayList<>();
    try {
      if (baseline != null) {
        routers.add(start("baseline: " + ROUTER, baseline.toString(), ROUTER));
      }
      LINKS.forEach(link -> routers.add(start(link, Daemon.launcher(), link)));
      WAYS.forEach(way -> measure(routers, network -> tcpGbps(network, way)));
      routers.forEach(router -> sendToUnusedMacs(router.network().middle()));
      WAYS.forEach(way -> measure(routers, network -> kiloframesPerSecond(network, way)));
    } finally {
      routers.forEach(router -> router.network().close());
    }
    print(routers);
    return 0;
  }

  /** The routers take turns, so that a machine whose speed drifts favours none. */
  private void measure(List<Router> routers, ToDoubleFunction<Network> sample) {
    List<List<Double>> rounds = new ArrayList<>();
    for (int round = 0; round < warmUps + repeats; round++) {
      rounds.add(routers.stream().map(router -> sample.applyAsDouble(router.network())).toList());
    }
    for (int i = 0; i < routers.size(); i++) {
      int column = i;
      List<Double> samples = rounds.stream().skip(warmUps).map(row -> row.get(column)).toList();
      routers.get(i).figures().add(ResultTable.median(samples));
    }
  }

  private static void print(List<Router> routers) {
    System.out.println("\n| link | TCP down, Gbit/s | up | small frames down, k/s | up |");
    System.out.println("|---|---|---|---|---|");
    for (Router router : routers) {
      var line = new StringBuilder("| " + router.name() + " |");
      for (int i = 0; i < router.figures().size(); i++) {
        double figure = router.figures().get(i);
        double percent = 100 * figure / routers.get(0).figures().get(i);
        line.append(String.format(Locale.ROOT, " %.3g (%.0f %%) |", figure, percent));
      }
      System.out.println(line);
    }
  }

  private static Router start(String name, String launcher, String link) {
    Network network = Network.routed();
    Namespace router = network.middle();
    for (String port : List.of(Network.LAN_PORT, Network.WAN_PORT)) {
      router.run("ip", "link", "set", port, "address", Packets.SINK_MAC);
    }
    router.run(
        "nft",
        "add table ip nat; add chain ip nat out { type nat hook postrouting priority srcnat; };"
            + " add rule ip nat out oifname wan0 masquerade");
    Scratch scratch = network.own(new Scratch());
    Path file =
        scratch.write(
            "weir.conf",
            "link { %s, rate = 100gbit }%n%s".formatted(link, Daemon.privateFiles(scratch)));
    new Daemon(router, new ProcessBuilder(launcher, "run", "-c", file.toString())).awaitReady();
    return new Router(name, network, new ArrayList<>());
  }

  /** A host then counts what it gets, and does no more. */
  private static void sendToUnusedMacs(Namespace router) {
    router.run("ip", "neigh", "replace", "10.1.0.1", "dev", "lan0", "lladdr", UNUSED_MAC);
    router.run("ip", "neigh", "replace", "10.2.0.1", "dev", "wan0", "lladdr", UNUSED_MAC);
  }

  private double tcpGbps(Network network, Direction direction) {
    return Iperf.rateBps(network, direction, time, "--congestion", "cubic") / 1e9;
  }

  private double kiloframesPerSecond(Network network, Direction direction) {
    var isSending = new AtomicBoolean(true);
    Namespace sender = network.sender(direction);
    Namespace receiver = network.receiver(direction);
    int port = sender.wiring().index(Network.HOST_PORT);
    Future<Boolean> load = sender.submit(() -> send(port, direction, isSending));
    try {
      long startNanos = System.nanoTime();
      long before = receiver.counters(Network.HOST_PORT).receivedFrames();
      Wait.sleep(time);
      long frames = receiver.counters(Network.HOST_PORT).receivedFrames() - before;
      return frames * 1e6 / (System.nanoTime() - startNanos);
    } finally {
      isSending.set(false);
      Wait.result(load);
    }
  }

  private static boolean send(int port, Direction direction, AtomicBoolean isSending) {
    List<byte[]> frames =
        IntStream.rangeClosed(1, CUSTOMERS).mapToObj(number -> frame(number, direction)).toList();
    try (var batch = new FrameBatch(port, frames)) {
      while (isSending.get()) {
        batch.send();
      }
    }
    return true;
  }

  private static byte[] frame(int customer, Direction direction) {
    byte[] bytes = Packets.udp(Packets.SMALL_BYTES);
    ByteBuffer frame = ByteBuffer.wrap(bytes);
    Packets.address(frame, Packets.headerSum(bytes), Packets.addressOf(customer));
    if (direction == Direction.UP) {
      frame.putLong(SOURCE_ADDRESS, Long.rotateLeft(frame.getLong(SOURCE_ADDRESS), 32));
      // Other ports than the downloads', so that these are no replies, and are masqueraded.
      frame.putShort(Packets.TARGET_ADDRESS + 4, (short) (10_000 + customer));
    }
    return bytes;
  }
}
