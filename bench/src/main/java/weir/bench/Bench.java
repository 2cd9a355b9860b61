package weir.bench;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import weir.bench.fleet.FleetBench;
import weir.bench.jmh.JmhCommand;
import weir.lab.Network;
import weir.policy.DurationText;

/** {@code bench/run}: the same load through each forwarder in turn, in the same namespaces. */
@Command(
    name = "bench/run",
    description = {
      "Compares Weir with a plain bridge and HTB, and prints Markdown tables of"
          + " median (least-most). It needs root, iproute2, iperf3 and a quiet machine."
    },
    mixinStandardHelpOptions = true,
    showDefaultValues = true,
    sortOptions = false,
    subcommands = {
      Soak.class,
      Placements.class,
      PlanCosts.class,
      FleetBench.class,
      FleetChanges.class,
      JmhCommand.class,
      StressCommand.class
    })
public final class Bench implements Callable<Integer> {
  enum Suite {
    BINDING,
    FLOODS,
    CROWD,
    WORKERS,
    FRAMES,
    TCP,
    DELAY,
    CAPS,
    THIN,
    FAR,
    SHARES,
    CHANGES,
    SCALE
  }

  @Parameters(
      paramLabel = "PART",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = {
        "Any of these; all unless named.",
        "binding four cubic streams under caps of 1 to 10 Gbit/s",
        "floods  a customer within its minimum, on a flooded link",
        "crowd   1,000 TCP customers on a full link",
        "workers each thread's time for a frame, with 0 and 2 workers",
        "frames  frames per second and CPU per frame",
        "tcp     TCP with offloads, cap out of reach",
        "delay   one-way delay on an idle link",
        "caps    how closely caps are met",
        "thin    a thin flow beside four cubic uploads",
        "far     one cubic download over 20, 80 and 600 ms",
        "shares  the highest frame rate with fair shares",
        "changes one change, changes a second, a full pool",
        "scale   start-up, reload, memory and idle CPU"
      })
  List<Suite> parts = List.of(Suite.values());

  @Mixin Options options = new Options();

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Bench())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .registerConverter(Duration.class, DurationText::parse)
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  command.getErr().println("bench: " + failure.getMessage());
                  return 1;
                })
            .execute(args));
  }

  @Override
  public Integer call() {
    System.out.println(Machine.describe());
    boolean hasFailed = false;
    try (Network network = Network.wired()) {
      BenchNetwork arena = new BenchNetwork(network, options);
      for (Suite part : parts) {
        ResultTable table =
            switch (part) {
              case BINDING -> BindingCaps.measure(arena);
              case FLOODS -> Floods.measure(arena);
              case CROWD -> TcpCrowd.measure(arena);
              case WORKERS -> WorkerCosts.measure(arena);
              case FAR -> RoundTrips.measure(arena);
              case FRAMES -> FrameRate.measure(arena);
              case TCP -> Tcp.throughput(arena);
              case DELAY -> OneWayDelay.idle(arena);
              case CAPS -> CapAccuracy.measure(arena);
              case THIN -> OneWayDelay.thinFlow(arena);
              case SHARES -> FairRate.measure(arena);
              case CHANGES -> ChangeCost.measure(arena);
              case SCALE -> Scale.measure(arena);
            };
        System.out.println(table.markdown());
        hasFailed |= table.hasFailure();
      }
    }
    return hasFailed ? 1 : 0;
  }
}
