package weir.bench;

import java.util.List;
import java.util.function.Predicate;
import weir.bench.FrameSource.FrameSizes;
import weir.lab.Daemon;
import weir.lab.Iperf;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.policy.Rates;

/** What each thread of the down direction spends for a frame sent, alone and with two workers. */
final class WorkerCosts {
  private static final int SESSIONS = 10_000;
  private static final String SCHEDULING_THREAD = "weir-down";

  /** 104,000 small frames a second. */
  private static final long FULL_LINK_BPS = 50_000_000;

  private static final double FULL_LINK_FRAMES_PER_SECOND = 115_000;
  private static final long TCP_CAP_BPS = 2_500_000_000L;

  private final BenchNetwork bench;
  private final ResultTable table =
      new ResultTable("Each thread's CPU time for a frame sent", List.of(DeviceUnderTest.WEIR));

  private WorkerCosts(BenchNetwork bench) {
    this.bench = bench;
  }

  static ResultTable measure(BenchNetwork bench) {
    Tcp.startWithCubic(bench.network());
    var run = new WorkerCosts(bench);
    var full =
        new BenchPolicies(
            Direction.DOWN, FULL_LINK_BPS, SESSIONS, n -> Rates.UNLIMITED_BPS, n -> 1);
    for (int workers : new int[] {0, 2}) {
      run.smallFrames(
          "link not full", workers, BenchPolicies.outOfReach(SESSIONS), FrameSource.FLAT_OUT);
      run.smallFrames("link full", workers, full, FULL_LINK_FRAMES_PER_SECOND);
      run.tcp(workers);
    }
    return run.table;
  }

  private void smallFrames(String load, int workers, BenchPolicies plans, double framesPerSecond) {
    bench.withWeir(
        plans,
        "link.workers = " + workers,
        daemon -> {
          var source =
              new FrameSource(bench.network(), SESSIONS, FrameSizes.SMALL, framesPerSecond);
          try {
            Wait.sleep(bench.options().warmUp);
            sample(load, workers, daemon, () -> Wait.sleep(bench.options().longTime()));
          } finally {
            source.close();
          }
        });
  }

  private void tcp(int workers) {
    Runnable download =
        () ->
            Iperf.rateBps(
                bench.network(), Direction.DOWN, bench.options().longTime(), "--parallel", "4");
    bench.withWeir(
        BenchPolicies.capped(Direction.DOWN, 1, n -> TCP_CAP_BPS),
        "link.workers = " + workers,
        daemon -> {
          download.run();
          sample("TCP at 2.5 Gbit/s", workers, daemon, download);
        });
  }

  private void sample(String load, int workers, Daemon daemon, Runnable time) {
    String name = load + ", " + workers + " workers, ";
    Predicate<String> isWorker = thread -> thread.startsWith(SCHEDULING_THREAD + "-");
    for (int i = 0; i < bench.options().repeats; i++) {
      long sentBefore = sentFrames(daemon);
      long startNanos = System.nanoTime();
      long schedulingNanos = Machine.threadNanos(daemon.pid(), SCHEDULING_THREAD::equals);
      long workerNanos = Machine.threadNanos(daemon.pid(), isWorker);
      time.run();
      double sent = (double) (sentFrames(daemon) - sentBefore);
      add(name + "kframes/s", sent * 1e6 / (System.nanoTime() - startNanos));
      add(
          name + "scheduling thread, ns",
          (Machine.threadNanos(daemon.pid(), SCHEDULING_THREAD::equals) - schedulingNanos) / sent);
      if (workers > 0) {
        add(
            name + "workers, ns",
            (Machine.threadNanos(daemon.pid(), isWorker) - workerNanos) / sent);
      }
    }
  }

  private void add(String measure, double sample) {
    table.add(measure, DeviceUnderTest.WEIR, sample);
  }

  private static long sentFrames(Daemon daemon) {
    return daemon.metrics().account(Direction.DOWN).sent();
  }
}
