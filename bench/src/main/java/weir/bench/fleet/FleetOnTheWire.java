package weir.bench.fleet;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import weir.lab.Arrivals;
import weir.lab.LabFleet;
import weir.lab.LabFleet.Download;
import weir.lab.Wait;

/**
 * Caps of 20 Mbit/s on real daemons, measured where the frames arrive. Each case has a customer of
 * its own, so those of one table run side by side.
 */
final class FleetOnTheWire {
  private static final long CAP_BPS = 20_000_000;
  private static final long FLOOD_BPS = CAP_BPS * 5 / 4;
  private static final long STEADY_BPS = CAP_BPS / 5;
  private static final long SECOND = 1_000_000_000;
  private static final int SESSIONS = 20;
  private static final int WARM_UP = 250;
  private static final int TOWER = 101;
  private static final int HOST = 201;

  private final LabFleet fleet;
  private final List<Trial> trials = new ArrayList<>();
  private int nextCustomer = 1;

  private record Trial(String name, List<Integer> customers) {}

  private FleetOnTheWire(LabFleet fleet) {
    this.fleet = fleet;
  }

  static void measure() {
    try (LabFleet fleet = new LabFleet(3, UnaryOperator.identity())) {
      fleet.start(0);
      fleet.start(1);
      fleet.publish(policy());
      IntStream.range(0, 2).forEach(edge -> fleet.awaitPeers(edge, 1));
      var bench = new FleetOnTheWire(fleet);
      bench.warmUp(2);
      bench.steady(2);
      bench.join();
      bench.warmUp(3);
      bench.steady(3);
      bench.move();
      bench.cutOff();
      bench.kill();
    }
  }

  private static String policy() {
    var text = new StringBuilder("groups = [{ name = tower, max = 20mbit }]\nsessions = [\n");
    for (int n = 1; n <= SESSIONS; n++) {
      text.append("{ name = c%d, ip = \"100.64.0.%d\", max = 20mbit }\n".formatted(n, n));
    }
    for (int n = TOWER; n < TOWER + 3; n++) {
      text.append("{ name = c%d, ip = \"100.64.0.%d\", parent = tower }\n".formatted(n, n));
    }
    return text + "{ name = halls, ip = \"100.64.0.192/26\", per-host { max = 20mbit } }\n]\n";
  }

  /** Compilers that work beside the loops would take more than the sharing loses. */
  private void warmUp(int edges) {
    for (int edge = 0; edge < edges; edge++) {
      fleet.tcp(edge, WARM_UP);
      fleet.udp(edge, WARM_UP, 5 * CAP_BPS);
      fleet.udp(edge, WARM_UP + 1, 5 * CAP_BPS);
    }
    Wait.sleep(Duration.ofSeconds(6));
    fleet.stopTraffic();
  }

  private void steady(int edges) {
    int evenUdp = trial("UDP, even");
    int skewedUdp = trial("UDP, a flood beside 20 % on each other node");
    int evenTcp = trial("TCP, even");
    int skewedTcp = trial("TCP, four flows on one node and none on the others");
    int mixed = trial("TCP beside UDP of 20 % on each other node");
    trials.add(new Trial("a group, with TCP on each node", List.of(TOWER, TOWER + 1, TOWER + 2)));
    trials.add(new Trial("a host, with TCP on one node and UDP on another", List.of(HOST)));
    for (int edge = 0; edge < edges; edge++) {
      fleet.udp(edge, evenUdp, FLOOD_BPS / edges);
      fleet.udp(edge, skewedUdp, edge == 0 ? FLOOD_BPS : STEADY_BPS);
      fleet.tcp(edge, evenTcp);
      fleet.tcp(edge, TOWER + edge);
      if (edge > 0) {
        fleet.udp(edge, mixed, STEADY_BPS);
      }
    }
    IntStream.range(0, 4).forEach(flow -> fleet.tcp(0, skewedTcp));
    fleet.tcp(0, mixed);
    fleet.tcp(1, HOST);
    fleet.udp(0, HOST, STEADY_BPS);
    report("Steady, on " + edges + " nodes", Wait.epochNanos(), 3, 8);
  }

  private void join() {
    int udp = trial("UDP");
    int tcp = trial("TCP");
    fleet.udp(0, udp, FLOOD_BPS);
    fleet.tcp(0, tcp);
    fleet.udp(2, udp, FLOOD_BPS);
    Wait.sleep(Duration.ofSeconds(2));
    fleet.start(2).awaitReady();
    long readyNanos = Wait.epochNanos();
    fleet.tcp(2, tcp);
    report("A third node starts to forward, and takes traffic", readyNanos, 2, 3);
  }

  private void move() {
    int udp = trial("UDP");
    int tcp = trial("TCP");
    trials.add(new Trial("a host's UDP", List.of(HOST + 1)));
    List<Download> before =
        List.of(fleet.udp(0, udp, FLOOD_BPS), fleet.tcp(0, tcp), fleet.udp(0, HOST + 1, FLOOD_BPS));
    Wait.sleep(Duration.ofSeconds(2));
    long movedNanos = Wait.epochNanos();
    before.forEach(download -> download.flow().stop());
    fleet.udp(1, udp, FLOOD_BPS);
    fleet.tcp(1, tcp);
    fleet.udp(1, HOST + 1, FLOOD_BPS);
    report("All traffic moves to another node", movedNanos, 2, 3);
  }

  private void cutOff() {
    int udp = trial("UDP, first through the node that is cut off, and then through another too");
    fleet.udp(2, udp, FLOOD_BPS);
    Wait.sleep(Duration.ofSeconds(2));
    long cutNanos = Wait.epochNanos();
    fleet.network().isolate(fleet.network().shaper(2));
    fleet.udp(0, udp, FLOOD_BPS);
    report("A node is cut off from its peers and from etcd", cutNanos, 8, 9);
    fleet.network().heal();
    IntStream.range(0, 3).forEach(edge -> fleet.awaitPeers(edge, 2));
  }

  private void kill() {
    int udp = trial("UDP");
    int tcp = trial("TCP");
    for (int edge : List.of(0, 2)) {
      fleet.udp(edge, udp, FLOOD_BPS);
      fleet.tcp(edge, tcp);
    }
    Wait.sleep(Duration.ofSeconds(2));
    long killedNanos = Wait.epochNanos();
    fleet.daemon(2).signal("KILL");
    report("A node that had half the traffic is killed", killedNanos, 10, 11);
  }

  private int trial(String name) {
    trials.add(new Trial(name, List.of(nextCustomer)));
    return nextCustomer++;
  }

  /** Waits until the end, in seconds after the event, and ends the trials. */
  private void report(String title, long eventNanos, int from, int to) {
    Wait.sleep(Duration.ofNanos(eventNanos + to * SECOND - Wait.epochNanos()));
    fleet.stopTraffic();
    System.out.printf(
        "%n## %s%n%n| %% of the cap | from %d to %d s | busiest second | seconds to 96 %% |%n",
        title, from, to);
    System.out.println("|---|---|---|---|");
    for (Trial trial : trials) {
      Arrivals arrivals = fleet.arrivals(trial.customers());
      System.out.printf(
          Locale.ROOT,
          "| %s | %.1f | %.1f | %.1f |%n",
          trial.name(),
          100 * arrivals.meanBps(eventNanos + from * SECOND, eventNanos + to * SECOND) / CAP_BPS,
          800.0 * arrivals.mostBytesIn(Duration.ofSeconds(1)) / CAP_BPS,
          secondsToFill(arrivals, eventNanos, to));
    }
    trials.clear();
  }

  /** From when every half second had 96 % of the cap. Not a number if the last fell short. */
  private static double secondsToFill(Arrivals arrivals, long eventNanos, int seconds) {
    double fullSince = Double.NaN;
    for (int tenth = 10 * seconds - 5; tenth >= 0; tenth--) {
      long fromNanos = eventNanos + tenth * SECOND / 10;
      if (arrivals.meanBps(fromNanos, fromNanos + SECOND / 2) < 0.96 * CAP_BPS) {
        break;
      }
      fullSince = tenth / 10.0;
    }
    return fullSince;
  }
}
