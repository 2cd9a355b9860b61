package weir.bench;

import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import weir.lab.Flow;
import weir.lab.Network;
import weir.lab.Traffic;
import weir.policy.Direction;
import weir.policy.Discipline;

/**
 * A little of everything, on a link slow enough to leave the machine free for other work: TCP both
 * ways, floods, a policed session, and hosts that come and go through a table too small for them.
 */
final class SoakLoad {
  private static final int FIRST_HOST = 1 << 16;
  private static final int HOST_ADDRESSES = 1 << 16;
  private static final int HOSTS_AT_ONCE = 40;
  private static final Pattern RATE = Pattern.compile("(\\d+)kbit");

  private final Traffic traffic;
  private final int percent;
  private final Deque<Flow> hosts = new ArrayDeque<>();
  private final Deque<Flow> transfers = new ArrayDeque<>();
  private int turns;

  /** Every rate, of the traffic and of the policy, is {@code percent} of the usual. */
  SoakLoad(Traffic traffic, int percent) {
    this.traffic = traffic;
    this.percent = percent;
    for (Direction direction : Direction.values()) {
      traffic.udp(direction, Network.customer(1), 2_000L * percent, 200);
      traffic.udp(direction, Network.customer(2), 20_000L * percent, 1_000);
      traffic.udp(direction, Network.customer(3), 40_000L * percent, 1_514);
    }
  }

  /** Each edition has another scheduler, link rate, set of customers, parents and caps. */
  static String policy(int edition, int percent) {
    return RATE.matcher(policy(edition))
        .replaceAll(rate -> Long.parseLong(rate.group(1)) * percent / 100 + "kbit");
  }

  private static String policy(int edition) {
    Discipline[] disciplines = Discipline.values();
    return """
        link { lan = lan0, wan = wan0, rate = %s000kbit }
        scheduler = "%s"
        default { max = 5000kbit }
        groups = [{ name = tower0, max = 8000kbit }, { name = tower1, min = 4000kbit }]
        sessions = [
          { name = voice, ip = ["100.64.0.1"], min = 300kbit, max = 1000kbit }
          { name = policed, ip = ["100.64.0.2"], police { rate = 1000kbit } }
          { name = flood, ip = ["100.64.0.3"], max = 2000kbit, queue = fifo }
          { name = hosts, ip = ["100.65.0.0/16"], per-host { max = 100kbit, limit = 500 } }
        %s
        ]
        """
        .formatted(
            15 + edition % 3 * 5,
            disciplines[edition % disciplines.length].key(),
            IntStream.range(4 + edition % 2, 500 + edition % 5 * 100)
                .mapToObj(n -> customer(n, edition))
                .collect(Collectors.joining("\n")));
  }

  /** Replaces the oldest host, and now and then the oldest TCP transfer. */
  void churn() {
    Direction direction = Direction.values()[turns % 2];
    InetAddress host = Network.customer(FIRST_HOST + turns % HOST_ADDRESSES);
    replace(
        hosts, HOSTS_AT_ONCE, traffic.udp(direction, host, 1_200L * percent, 600 + turns % 900));
    if (turns % 25 == 0) {
      replace(transfers, 6, traffic.tcp(direction, Network.customer(4 + turns / 25 % 8)));
    }
    turns++;
  }

  private static String customer(int n, int edition) {
    return "{ name = c%s, parent = tower%s, ip = [\"%s\"], max = %s000kbit }"
        .formatted(
            n, (n + edition) % 2, Network.customer(n).getHostAddress(), 2 + (n + edition) % 9);
  }

  private static void replace(Deque<Flow> flows, int most, Flow newest) {
    flows.add(newest);
    if (flows.size() > most) {
      flows.remove().stop();
    }
  }
}
