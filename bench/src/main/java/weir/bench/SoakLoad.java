package weir.bench;

import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.Deque;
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

  private final Traffic traffic;
  private final Deque<Flow> hosts = new ArrayDeque<>();
  private final Deque<Flow> transfers = new ArrayDeque<>();
  private int turns;

  SoakLoad(Traffic traffic) {
    this.traffic = traffic;
    for (Direction direction : Direction.values()) {
      traffic.udp(direction, Network.customer(1), 200_000, 200);
      traffic.udp(direction, Network.customer(2), 2_000_000, 1_000);
      traffic.udp(direction, Network.customer(3), 4_000_000, 1_514);
    }
  }

  /** Each edition has another scheduler, link rate, set of customers, parents and caps. */
  static String policy(int edition) {
    Discipline[] disciplines = Discipline.values();
    return """
        link { lan = lan0, wan = wan0, rate = %smbit }
        scheduler = "%s"
        default { max = 5mbit }
        groups = [{ name = tower0, max = 8mbit }, { name = tower1, min = 4mbit }]
        sessions = [
          { name = voice, ip = ["100.64.0.1"], min = 300kbit, max = 1mbit }
          { name = policed, ip = ["100.64.0.2"], police { rate = 1mbit } }
          { name = flood, ip = ["100.64.0.3"], max = 2mbit, queue = fifo }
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
    replace(hosts, HOSTS_AT_ONCE, traffic.udp(direction, host, 120_000, 600 + turns % 900));
    if (turns % 25 == 0) {
      replace(transfers, 6, traffic.tcp(direction, Network.customer(4 + turns / 25 % 8)));
    }
    turns++;
  }

  private static String customer(int n, int edition) {
    return "{ name = c%s, parent = tower%s, ip = [\"%s\"], max = %smbit }"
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
