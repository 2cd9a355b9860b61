package weir.bench.fleet;

import static weir.simulate.fleet.SimulatedFleet.TCP;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import weir.simulate.fleet.SimulatedFleet;
import weir.simulate.fleet.SimulatedFleet.Faults;

/**
 * Many nodes, with every customer active and every cap binding. Three in five customers have TCP on
 * one node, one has it on three, and one has it beside a steady flow on another node. One in 100
 * reports or receipts is lost, and one in 20 is up to half a second late.
 */
final class LargeFleet {
  private static final Faults FAULTS = new Faults(0.01, 0.05, Duration.ofMillis(500));
  private static final int MOVERS_ONE_IN = 11;

  private final int nodes;
  private final int customers;
  private final SimulatedFleet fleet;
  private final SplittableRandom random = new SplittableRandom(1);

  /** Each customer's nodes. The first has TCP. */
  private final int[][] paths;

  LargeFleet(int nodes, int customers) {
    this.nodes = nodes;
    this.customers = customers;
    fleet = new SimulatedFleet(nodes, customers, FAULTS, 1);
    paths = new int[customers][0];
  }

  void measure() {
    System.out.printf(Locale.ROOT, "%n## %d simulated nodes, %,d customers%n%n", nodes, customers);
    System.out.printf(
        "| | %% of the cap at the end: mean | 1st percentile | least | busiest second"
            + " | kB/s from a node | %% of a core |%n");
    System.out.println("|---|---|---|---|---|---|---|");
    fleet.runFor(7);
    IntPredicate all = customer -> true;
    IntStream.range(0, customers).forEach(this::route);
    phase("all start at once, 5 s", 5, all);
    phase("steady, 2 s", 2, all);

    IntPredicate moves = customer -> customer % MOVERS_ONE_IN == 0;
    IntStream.range(0, customers).filter(moves).forEach(this::route);
    phase("one in 11 moves, 3 s", 3, moves);

    fleet.start(nodes);
    IntPredicate spreads = customer -> customer % nodes == 0;
    IntStream.range(0, customers).filter(spreads).forEach(c -> fleet.setDemand(c, nodes, TCP));
    fleet.runUntilShaping(nodes);
    phase("a node has joined, 3 s", 3, all);

    fleet.kill(nodes);
    phase("it is killed, 15 s", 15, spreads);
  }

  private void route(int customer) {
    Arrays.stream(paths[customer]).forEach(node -> fleet.setDemand(customer, node, 0));
    int kind = customer % 5;
    int count = Math.min(nodes, kind == 3 ? 3 : kind == 4 ? 2 : 1);
    paths[customer] = random.ints(0, nodes).distinct().limit(count).toArray();
    for (int i = 0; i < count; i++) {
      double demand = kind == 4 && i > 0 ? random.nextDouble(0.05, 0.3) : TCP;
      fleet.setDemand(customer, paths[customer][i], demand);
    }
  }

  /**
   * The rate at the end is that of the last second, or of the last round where the target is 3 s.
   * The processor time is this thread's.
   */
  private void phase(String name, int seconds, IntPredicate measured) {
    double start = fleet.seconds();
    long bytes = fleet.reportBytes();
    long cpuNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    fleet.runFor(seconds + 0.2);
    cpuNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - cpuNanos;
    double end = start + seconds;
    double window = seconds == 3 ? 0.2 : 1;
    double[] rates =
        IntStream.range(0, customers)
            .filter(measured)
            .mapToDouble(customer -> 100 * fleet.rate(customer, end - window, end))
            .sorted()
            .toArray();
    double busiest = 0;
    for (int round = 1; round <= 5 * seconds; round++) {
      double to = start + 0.2 * round;
      for (int customer = 0; customer < customers; customer++) {
        busiest = Math.max(busiest, 100 * fleet.rate(customer, to - 1, to));
      }
    }
    double nodeSeconds = nodes * (seconds + 0.2);
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f | %.1f | %.1f | %.1f | %,.0f | %.1f |%n",
        name,
        Arrays.stream(rates).average().orElseThrow(),
        rates[rates.length / 100],
        rates[0],
        busiest,
        (fleet.reportBytes() - bytes) / 1e3 / nodeSeconds,
        cpuNanos / 1e7 / nodeSeconds);
  }
}
