package weir.simulate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import weir.policy.ReferenceModel;
import weir.policy.Tree;
import weir.simulate.reference.WaterFilling.Rule;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.traffic.Source;
import weir.simulate.traffic.Workload;

/**
 * The measurements of one run. Rates and distances cover the workload's duration. Delays and losses
 * cover every frame, so the queues are left to drain after it.
 */
final class RunMeasurements {
  /** How many senders, from the first, are followed over time. */
  private static final int MOST_SERIES = 256;

  private record SenderTotal(
      long offeredBytes, long sentBytes, double fluidBytes, double distance) {}

  private final Workload workload;
  private final Contender contender;
  private final SenderCounts[] tallies;
  private final FluidReference reference;
  private final boolean[] isGreedy;
  private final List<List<Outcome.Sample>> series = new ArrayList<>();
  private final long[] sampledBytes;
  private final long stepNanos;
  private List<SenderTotal> totals = List.of();

  RunMeasurements(Workload workload, Contender contender, Tree tree, int[] nodes) {
    this.workload = workload;
    this.contender = contender;
    tallies = new SenderCounts[nodes.length];
    Arrays.setAll(tallies, sender -> new SenderCounts());
    reference = new FluidReference(tree, contender, nodes, tallies);
    isGreedy = new boolean[nodes.length];
    workload.sources().stream().filter(Source::isGreedy).forEach(s -> isGreedy[s.sender()] = true);
    sampledBytes = new long[Math.min(nodes.length, MOST_SERIES)];
    Arrays.stream(sampledBytes).forEach(unused -> series.add(new ArrayList<>()));
    stepNanos = roundStepNanos(workload.duration().toNanos());
  }

  long stepNanos() {
    return stepNanos;
  }

  SenderCounts tally(int sender) {
    return tallies[sender];
  }

  FluidReference reference() {
    return reference;
  }

  void onOffered(int sender, int costBytes) {
    tallies[sender].offeredFrames++;
    tallies[sender].offeredBytes += costBytes;
  }

  void onLost(int sender, long frames, long costBytes) {
    tallies[sender].droppedFrames += frames;
    tallies[sender].droppedBytes += costBytes;
  }

  void onSent(int sender, int costBytes, long arrivalNanos, long nowNanos) {
    tallies[sender].addSent(costBytes, arrivalNanos, nowNanos, isGreedy[sender]);
    if (totals.isEmpty()) {
      reference.onSent(sender, nowNanos);
    }
  }

  /** Ends one step of the time series. */
  void sample(long nowNanos) {
    reference.sample(nowNanos);
    for (int sender = 0; sender < series.size(); sender++) {
      SenderCounts tally = tallies[sender];
      long rateBps = rateBps((double) (tally.sentBytes - sampledBytes[sender]), stepNanos);
      sampledBytes[sender] = tally.sentBytes;
      long leadBytes = Math.round(reference.leadBytes(sender));
      series.get(sender).add(new Outcome.Sample(rateBps, tally.takeRecentWorstNanos(), leadBytes));
    }
  }

  /** Ends the workload's duration. */
  void close(long nowNanos) {
    reference.sample(nowNanos);
    totals = IntStream.range(0, tallies.length).mapToObj(this::total).toList();
  }

  Outcome outcome(long decisions) {
    var ideal = contender.ideal() == Rule.EQUALIZING ? ReferenceModel.EQ : ReferenceModel.GPS_M;
    long sentBytes = totals.stream().mapToLong(SenderTotal::sentBytes).sum();
    var sessions = IntStream.range(0, tallies.length).mapToObj(this::session).toList();
    var run = new Report.Run(contender.name(), ideal.key(), rateBps((double) sentBytes), sessions);
    return new Outcome(run, decisions, stepNanos, series);
  }

  private SenderTotal total(int sender) {
    SenderCounts tally = tallies[sender];
    return new SenderTotal(
        tally.offeredBytes,
        tally.sentBytes,
        reference.servedBytes(sender),
        reference.distanceBytes(sender));
  }

  private Report.Session session(int sender) {
    SenderCounts tally = tallies[sender];
    SenderTotal total = totals.get(sender);
    if (tally.queuedFrames() != 0) {
      throw new IllegalStateException(contender.name() + " stopped with frames still queued");
    }
    return new Report.Session(
        workload.senders().get(sender).name(),
        isGreedy[sender] ? null : rateBps((double) total.offeredBytes),
        rateBps((double) total.sentBytes),
        rateBps(total.fluidBytes),
        Math.round(total.distance),
        tally.sentFrames,
        tally.droppedFrames,
        (double) tally.droppedFrames / (double) Math.max(1, tally.offeredFrames),
        tally.delay());
  }

  private long rateBps(double bytes) {
    return rateBps(bytes, workload.duration().toNanos());
  }

  private static long rateBps(double bytes, long nanos) {
    return Math.round(bytes * 8e9 / (double) nanos);
  }

  /** One, two or five times a power of ten, for 100 to 250 steps. */
  private static long roundStepNanos(long durationNanos) {
    long power = 1;
    while (power * 1_000 <= durationNanos) {
      power *= 10;
    }
    long fitting = durationNanos / 100 / power;
    return power * (fitting >= 5 ? 5 : fitting >= 2 ? 2 : 1);
  }
}
