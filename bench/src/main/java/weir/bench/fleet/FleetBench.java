package weir.bench.fleet;

import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How closely a fleet keeps one cap. */
@Command(
    name = "fleet",
    description = "One cap on 2 and 3 real daemons with a real etcd, or on many simulated nodes.",
    showDefaultValues = true)
public final class FleetBench implements Callable<Integer> {
  @Option(
      names = "--simulate",
      split = ",",
      paramLabel = "NODES",
      description = "Simulate fleets of these sizes instead, such as 16,64.")
  List<Integer> simulatedNodes = List.of();

  @Option(names = "--customers", paramLabel = "N", description = "Active ones, to simulate.")
  int customers = 100_000;

  @Override
  public Integer call() {
    if (simulatedNodes.isEmpty()) {
      FleetOnTheWire.measure();
    }
    simulatedNodes.forEach(nodes -> new LargeFleet(nodes, customers).measure());
    return 0;
  }
}
