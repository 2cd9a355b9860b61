package weir.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import weir.lab.Daemon;
import weir.lab.Metrics;
import weir.lab.Metrics.Account;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Traffic;
import weir.lab.Wait;
import weir.policy.Direction;

/** Runs one daemon under {@link SoakLoad}, and fails if it grows or loses count. */
@Command(
    name = "soak",
    description = "Runs Weir for long under mixed load, with reloads, scrapes and churn.",
    mixinStandardHelpOptions = true,
    showDefaultValues = true)
final class Soak implements Callable<Integer> {
  private static final Duration TURN = Duration.ofMillis(100);
  private static final Duration SCRAPE_LAG = Duration.ofSeconds(2);
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(30);
  private static final int TURNS_PER_SCRAPE = 20;
  private static final int TURNS_PER_RELOAD = 100;
  private static final int REPORTS = 30;

  /** Flat means that the last third of the run stays within this of the middle third. */
  private static final double MEMORY_GROWTH = 0.05;

  @Option(names = "--for", paramLabel = "TIME", description = "How long.")
  Duration time = Duration.ofMinutes(30);

  @Option(
      names = "--churn",
      paramLabel = "N",
      description = "Customers added through the API, and as many removed, ten times a second.")
  int churnedCustomers = 10;

  @Option(names = "--no-reloads", description = "Change the policy only through the API.")
  boolean skipsReloads;

  @Option(names = "--load", paramLabel = "PERCENT", description = "Scales every rate.")
  int loadPercent = 100;

  private final List<SoakSample> samples = new ArrayList<>();
  private int reloads;
  private int unbalancedScrapes;
  private boolean hasFailed;

  private record SoakSample(double residentMegabytes, double descriptors, double threads) {}

  @Override
  public Integer call() {
    System.out.println(Machine.describe());
    try (Scratch scratch = new Scratch();
        Network network = Network.wired()) {
      var churn = new CustomerChurn(network.middle(), scratch);
      Daemon daemon =
          new Daemon(network.middle(), Daemon.command(configure(scratch, churn))).awaitReady();
      try (Traffic traffic = new Traffic(network)) {
        run(daemon, new SoakLoad(traffic, loadPercent), scratch, churn);
      }
      Wait.sleep(SCRAPE_LAG);
      long stale = churn.removedIn(daemon.body("/metrics"));
      judge(
          stale == 0,
          "%s customers came, and %s that went have series".formatted(churn.added(), stale));
      judgeGrowth("resident MB", SoakSample::residentMegabytes, MEMORY_GROWTH);
      judgeGrowth("descriptors", SoakSample::descriptors, 0);
      judgeGrowth("threads", SoakSample::threads, 0);
      judge(
          unbalancedScrapes == 0,
          "%s of %s scrapes did not add up".formatted(unbalancedScrapes, samples.size()));
      for (Direction direction : Direction.values()) {
        judgeAccount(daemon, network, direction);
      }
      int status = daemon.stop();
      judge(status == 0, "exit status " + status + " after " + reloads + " reloads");
    }
    return hasFailed ? 1 : 0;
  }

  private void run(Daemon daemon, SoakLoad load, Scratch scratch, CustomerChurn churn) {
    long startNanos = System.nanoTime();
    Duration nextReport = Duration.ZERO;
    Duration elapsed = Duration.ZERO;
    for (int turn = 1; elapsed.compareTo(time) < 0; turn++) {
      load.churn();
      if (churnedCustomers > 0) {
        churn.replace(churnedCustomers);
      }
      if (turn % TURNS_PER_RELOAD == 0 && !skipsReloads) {
        reloads++;
        configure(scratch, churn);
        daemon.reload();
      }
      if (turn % TURNS_PER_SCRAPE == 0) {
        scrape(daemon);
        if (elapsed.compareTo(nextReport) >= 0) {
          report(elapsed, daemon);
          nextReport = nextReport.plus(time.dividedBy(REPORTS));
        }
      }
      Wait.sleep(TURN);
      elapsed = Duration.ofNanos(System.nanoTime() - startNanos);
    }
  }

  private Path configure(Scratch scratch, CustomerChurn churn) {
    return scratch.write(
        "weir.conf",
        SoakLoad.policy(reloads, loadPercent)
            + churn.configuration()
            + Daemon.privateFiles(scratch));
  }

  private void scrape(Daemon daemon) {
    long pid = daemon.pid();
    samples.add(
        new SoakSample(
            Machine.residentMegabytes(pid),
            (double) Machine.count(pid, "fd"),
            (double) Machine.count(pid, "task")));
    Metrics metrics = daemon.metrics();
    if (!metrics.account(Direction.UP).isBalanced()
        || !metrics.account(Direction.DOWN).isBalanced()) {
      unbalancedScrapes++;
    }
  }

  private void report(Duration elapsed, Daemon daemon) {
    SoakSample last = samples.get(samples.size() - 1);
    System.out.printf(
        Locale.ROOT,
        "%5d s  %6.1f MB  %.0f descriptors  %.0f threads  %d reloads  down: %s%n",
        elapsed.toSeconds(),
        last.residentMegabytes(),
        last.descriptors(),
        last.threads(),
        reloads,
        daemon.metrics().account(Direction.DOWN));
  }

  private void judgeGrowth(String name, ToDoubleFunction<SoakSample> measure, double allowed) {
    int third = samples.size() / 3;
    if (third == 0) {
      throw new IllegalStateException("the run was too short to show a trend");
    }
    List<Double> values = samples.stream().map(measure::applyAsDouble).toList();
    double middle = ResultTable.median(values.subList(third, 2 * third));
    double last = ResultTable.median(values.subList(2 * third, values.size()));
    judge(
        last <= middle * (1 + allowed),
        String.format(
            Locale.ROOT, "%s: %.1f in the middle third, %.1f in the last", name, middle, last));
  }

  /** Once the load has stopped, nothing stays queued and the receiver has all that was sent. */
  private void judgeAccount(Daemon daemon, Network network, Direction direction) {
    long startNanos = System.nanoTime();
    Wait.until(
        "the queues to empty",
        DRAIN_LIMIT.multipliedBy(100).dividedBy(loadPercent),
        () -> daemon.metrics().account(direction).queued() == 0);
    Account account = daemon.metrics().account(direction);
    long arrived = network.receiver(direction).counters(Network.HOST_PORT).receivedFrames();
    judge(
        account.isBalanced() && account.sent() == arrived,
        "%s, empty after %s s: %s, and %s arrived"
            .formatted(
                direction,
                Duration.ofNanos(System.nanoTime() - startNanos).toSeconds(),
                account,
                arrived));
  }

  private void judge(boolean isGood, String finding) {
    System.out.println((isGood ? "ok      " : "FAILED  ") + finding);
    hasFailed |= !isGood;
  }
}
