package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.classify.Classifier;
import weir.config.ConfigReader;
import weir.config.ConfigWriter;
import weir.config.tc.TcImport;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.lab.Namespace;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;

/**
 * Bash loads a script into the kernel's HTB, and probes show which class each kind of frame
 * reaches. The imported policy must give that frame the same rate and ceil.
 */
class TcClassesIT {
  private static final List<String> CUSTOMERS =
      List.of("192.0.2.1", "192.0.2.2", "192.0.2.17", "192.0.2.99");
  private static final List<String> REMOTES = List.of("203.0.113.1", "203.0.113.200");
  private static final List<Integer> PORTS = List.of(53, 873, 5000);
  private static final int PROBES = 30;
  private static final Pattern LEAF =
      Pattern.compile(
          "class htb \\S+ .*prio \\d+ rate (\\S+) ceil (\\S+) .*\\s+Sent \\d+ bytes (\\d+) pkt");

  @TempDir Path folder;

  private record Probe(
      String source, int sourcePort, String destination, int destinationPort, int dscp) {}

  private record ClassRates(long minBps, long maxBps) {}

  @Test
  void loopsThatFillHashTables() throws Exception {
    compare(Path.of(TcClassesIT.class.getResource("tc-hashed-loops.sh").toURI()), new Random(0));
  }

  static IntStream seeds() {
    return IntStream.rangeClosed(1, Integer.getInteger("weir.tc.scripts", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void filtersOfAnyKindInAnyOrder(int seed) throws IOException {
    var random = new Random(seed * 7_919L);
    String script = randomScript("lan0", DOWN, random) + randomScript("wan0", UP, random);

    compare(Files.writeString(folder.resolve("random.sh"), script), random);
  }

  private static String randomScript(String device, Direction way, Random random) {
    var script = new StringBuilder("tc qdisc add dev X root handle 1: htb default 10\n");
    script.append("tc class add dev X parent 1: classid 1:1 htb rate 100mbit\n");
    for (int i = 0; i < 5; i++) {
      int n = i + (way == UP ? 6 : 1);
      script.append(
          "tc class add dev X parent 1:1 classid 1:1%d htb rate %dmbit ceil %dmbit\n"
              .formatted(i, n, 20 + n));
    }
    for (int i = 0; i < 8; i++) {
      List<String> keys =
          new ArrayList<>(
              List.of(
                  (way == UP ? "src " : "dst ")
                      + pick(CUSTOMERS, random)
                      + pick(List.of("", "", "/28"), random),
                  (way == UP ? "dst " : "src ") + pick(REMOTES, random),
                  "sport " + pick(PORTS, random) + " 0xffff",
                  "dport " + pick(PORTS, random) + " 0xffff",
                  "tos 0xb8 0xfc"));
      String first = keys.remove(random.nextBoolean() ? 0 : random.nextInt(keys.size()));
      String second = random.nextInt(3) == 0 ? " match ip " + pick(keys, random) : "";
      script.append(
          "tc filter add dev X protocol ip %s u32 match ip %s%s flowid 1:1%d\n"
              .formatted(
                  pick(List.of("", "prio 1", "prio 2"), random), first, second, random.nextInt(5)));
    }
    return script.toString().replace("dev X", "dev " + device);
  }

  private static void compare(Path script, Random random) throws IOException {
    String config = ConfigWriter.write(new TcImport().readFile(script).finish("wan0").policy());
    Policy policy = ConfigReader.read("imported.conf", config).policy();
    for (Direction way : Direction.values()) {
      String device = way == DOWN ? "lan0" : "wan0";
      try (var kernel = new Namespace()) {
        kernel.sysctl("net.ipv6.conf.default.disable_ipv6", "1");
        kernel.run("sh", "-ec", network(device, way == DOWN ? "203.0.113.0/24" : "192.0.2.0/24"));
        kernel.run("bash", script.toString());
        Map<ClassRates, Long> sent = new HashMap<>();
        for (int i = 0; i < PROBES; i++) {
          Probe probe = probe(way, random);
          kernel.call(() -> send(probe));

          assertThat(grown(kernel.run("tc", "-s", "class", "show", "dev", device), sent))
              .as("%s under%n%s%n%s", probe, Files.readString(script), config)
              .singleElement()
              .matches(leaf -> isGivenBy(policy, probe, way, leaf));
        }
      }
    }
  }

  /** Every source is local, and everything else leaves by the device. */
  private static String network(String device, String sources) {
    return """
        ip link add name lan0 type veth peer name wan0
        for dev in lo lan0 wan0; do ip link set $dev up arp off; done
        ip route add local %s dev lo
        ip route add default dev %s
        """
        .formatted(sources, device);
  }

  private static Probe probe(Direction way, Random random) {
    String customer = pick(CUSTOMERS, random);
    String remote = pick(REMOTES, random);
    return new Probe(
        way == UP ? customer : remote,
        pick(PORTS, random),
        way == UP ? remote : customer,
        pick(PORTS, random),
        random.nextInt(4) == 0 ? 46 : 0);
  }

  private static boolean send(Probe probe) throws IOException {
    try (var socket = new DatagramSocket(new InetSocketAddress(probe.source, probe.sourcePort))) {
      socket.setTrafficClass(probe.dscp << 2);
      socket.send(
          new DatagramPacket(
              new byte[1], 1, new InetSocketAddress(probe.destination, probe.destinationPort)));
    }
    return true;
  }

  /** The leaves that have sent since the last listing. No two have the same rates. */
  private static List<ClassRates> grown(String listing, Map<ClassRates, Long> sent) {
    List<ClassRates> grown = new ArrayList<>();
    LEAF.matcher(listing)
        .results()
        .forEach(
            leaf -> {
              var rates =
                  new ClassRates(RateText.parse(leaf.group(1)), RateText.parse(leaf.group(2)));
              long frames = Long.parseLong(leaf.group(3));
              if (frames > sent.getOrDefault(rates, 0L)) {
                grown.add(rates);
              }
              sent.put(rates, frames);
            });
    return grown;
  }

  /** Where a class is split, its parts share its minimum. */
  private static boolean isGivenBy(Policy policy, Probe probe, Direction way, ClassRates leaf) {
    var headers = new Headers();
    headers.parse(
        Frames.udp(probe.source, probe.destination)
            .ports(probe.sourcePort, probe.destinationPort)
            .dscp(probe.dscp)
            .frame());
    var outline = new Outline(policy);
    String name = outline.name(new Classifier(outline).session(headers, way));
    Session session =
        policy.sessions().stream()
            .filter(s -> s.name().equals(name))
            .findFirst()
            .orElse(policy.fallback());
    Share share = session.share();
    String parent = session.parent();
    while (share.max().bps(way) == Rates.UNLIMITED_BPS && parent != null) {
      Group group = group(policy, parent);
      share = group.share();
      parent = group.parent();
    }
    long minBps = share.min().bps(way);
    return share.max().bps(way) == leaf.maxBps
        && Math.abs(Math.round((double) leaf.minBps / (double) minBps) * minBps - leaf.minBps)
            < 100;
  }

  private static Group group(Policy policy, String name) {
    return policy.groups().stream().filter(g -> g.name().equals(name)).findFirst().orElseThrow();
  }

  private static <T> T pick(List<T> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
