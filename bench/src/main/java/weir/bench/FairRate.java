package weir.bench;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import weir.bench.FrameSource.FrameSizes;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.linux.CaptureRing;
import weir.policy.Direction;
import weir.policy.Rates;

/**
 * The highest frame rate at which a full link is still shared fairly.
 *
 * <p>Sessions have the weights 1 and 2 in turn, and are offered equal parts of 1.5 times the link,
 * so all stay busy. A rate passes if each weight's total is within 2 % of its share, and every
 * session within 2 % and two frames, one for each edge of the window. It gets as many windows to
 * show that as there are repeats.
 */
final class FairRate {
  private static final double TOLERANCE = 0.02;
  private static final int EDGE_FRAMES = 2;
  private static final double OVERLOAD = 1.5;
  private static final Duration DRAIN_INTERVAL = Duration.ofMillis(10);

  private final BenchNetwork bench;
  private final Options options;
  private final long framesPerSecond;
  private final BenchPolicies plans;
  private boolean isFair;

  private FairRate(BenchNetwork bench, long framesPerSecond) {
    this.bench = bench;
    this.framesPerSecond = framesPerSecond;
    options = bench.options();
    plans =
        new BenchPolicies(
            Direction.DOWN,
            framesPerSecond * Packets.SMALL_BYTES * 8,
            options.busySessions,
            n -> Rates.UNLIMITED_BPS,
            n -> 1 + n % 2);
  }

  static ResultTable measure(BenchNetwork bench) {
    String title =
        String.format(
            Locale.ROOT,
            "A full link of 60-byte frames, with %,d busy sessions' shares within 2 %%",
            bench.options().busySessions);
    ResultTable table = new ResultTable(title, bench.shapers());
    for (DeviceUnderTest contender : bench.shapers()) {
      table.attempt(
          contender.toString(),
          () -> table.add("highest rate, kframes/s", contender, bisect(bench, contender)));
    }
    return table;
  }

  /** The highest of the given rates that passes, or 0. */
  private static int bisect(BenchNetwork bench, DeviceUnderTest contender) {
    List<Integer> rates = bench.options().kiloFrameRates;
    int passed = -1;
    for (int failed = rates.size(); failed - passed > 1; ) {
      int middle = (passed + failed) / 2;
      FairRate trial = new FairRate(bench, 1_000L * rates.get(middle));
      bench.with(contender, trial.plans, trial::run);
      if (trial.isFair) {
        passed = middle;
      } else {
        failed = middle;
      }
    }
    return passed < 0 ? 0 : rates.get(passed);
  }

  private void run() {
    FrameSource source =
        new FrameSource(
            bench.network(), plans.sessions(), FrameSizes.SMALL, OVERLOAD * framesPerSecond);
    try (source) {
      Wait.sleep(Collections.max(List.of(options.warmUp, timeToBacklog())));
      double totalError = 0;
      // A link that is far from full will not be in the next window either.
      for (int i = 0; i < options.repeats && !isFair && totalError < 5 * TOLERANCE; i++) {
        totalError = judge(count());
      }
    }
  }

  /** How long the heavy sessions, whose excess is the least, take to queue three frames. */
  private Duration timeToBacklog() {
    double offered = OVERLOAD * framesPerSecond / plans.sessions();
    return Duration.ofMillis(Math.round(3_000 / (offered - 2 * framesPerWeightSecond())));
  }

  private double framesPerWeightSecond() {
    return (double) framesPerSecond / plans.numbers().map(plans.weight()).sum();
  }

  /** The frames that each customer receives in the next window. */
  private int[] count() {
    Namespace lan = bench.network().lan();
    int[] frames = new int[1 + plans.sessions()];
    try (CaptureRing ring =
        lan.call(() -> new CaptureRing(lan.wiring().index(Network.HOST_PORT)))) {
      long fromNanos = Wait.epochNanos();
      long toNanos = fromNanos + options.longTime().toNanos();
      CaptureRing.Listener counter =
          (head, lengthBytes, epochNanos) -> {
            if (lengthBytes == Packets.SMALL_BYTES
                && epochNanos >= fromNanos
                && epochNanos < toNanos) {
              frames[Packets.customer(head)]++;
            }
          };
      while (Wait.epochNanos() < toNanos + DRAIN_INTERVAL.toNanos()) {
        Wait.sleep(DRAIN_INTERVAL);
        ring.drain(counter);
      }
    }
    return frames;
  }

  /** Passes a verdict, and returns how far the worse weight's total is from its share. */
  private double judge(int[] frames) {
    double framesPerWeight = framesPerWeightSecond() * options.longTime().toNanos() / 1e9;
    double[] due = new double[3];
    double[] got = new double[3];
    int strays = 0;
    for (int n = 1; n <= plans.sessions(); n++) {
      int weight = plans.weight().applyAsInt(n);
      double share = weight * framesPerWeight;
      due[weight] += share;
      got[weight] += frames[n];
      strays += Math.abs(frames[n] - share) > TOLERANCE * share + EDGE_FRAMES ? 1 : 0;
    }
    double light = got[1] / due[1] - 1;
    double heavy = got[2] / due[2] - 1;
    System.err.printf(
        "  %,d frames/s: weight 1 %+.2f %%, weight 2 %+.2f %%, %,d sessions astray%n",
        framesPerSecond, 100 * light, 100 * heavy, strays);
    double totalError = Math.max(Math.abs(light), Math.abs(heavy));
    isFair = totalError <= TOLERANCE && strays == 0;
    return totalError;
  }
}
