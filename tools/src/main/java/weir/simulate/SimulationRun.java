package weir.simulate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import weir.frame.Hash;
import weir.policy.Link.Overhead;
import weir.policy.ReferenceModel;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.queue.FramePool;
import weir.shape.Plan;
import weir.shape.Shaper;
import weir.simulate.report.Outcome;
import weir.simulate.traffic.Arrival;
import weir.simulate.traffic.Emitter;
import weir.simulate.traffic.Source;
import weir.simulate.traffic.Workload;

/** One workload through one scheduler: a loop over whichever event comes next. */
final class SimulationRun implements Bottleneck.FrameListener {
  private static final int EVENTS_PER_PROGRESS = 4_096;

  private final Simulation simulation;
  private final Contender contender;
  private final Tree tree;
  private final Overhead overhead;
  private final int[] nodes;
  private final int poolBytes;
  private final long endNanos;
  private final EventQueue events = new EventQueue();
  private final Map<Integer, List<GreedyFeed>> feedsBySender = new HashMap<>();
  private final RunMeasurements ledger;
  private final Bottleneck link;
  private long nowNanos;

  SimulationRun(Simulation simulation, Contender contender) {
    this.simulation = simulation;
    this.contender = contender;
    Workload workload = simulation.workload();
    var policy = simulation.config().policy().withDiscipline(contender.discipline());
    Plan plan = Plan.compile(policy, simulation.frameLengthBytes());
    tree = plan.tree(simulation.direction());
    overhead = policy.link().overhead();
    nodes = workload.senders().stream().mapToInt(Workload.Sender::node).toArray();
    endNanos = workload.duration().toNanos();
    long bufferBytes = simulation.config().settings().bufferBytes();
    poolBytes =
        bufferBytes > 0 ? (int) bufferBytes : Shaper.poolBytes(plan, simulation.direction());
    ledger = new RunMeasurements(workload, contender, tree, nodes);
    ReferenceModel model = contender.model();
    link =
        model == null
            ? new ShaperLink(plan, simulation.direction(), poolBytes, nodes, this)
            : new ModelLink(model, tree, nodes, this);
  }

  /** Plays the workload, telling now and then what fraction of it is done. */
  Outcome play(DoubleConsumer progress) {
    startSources();
    for (long nanos = ledger.stepNanos(); nanos <= endNanos; nanos += ledger.stepNanos()) {
      events.at(nanos, this::sample);
    }
    events.at(endNanos, () -> ledger.close(endNanos));
    for (long events = 0; step(); events++) {
      if (events % EVENTS_PER_PROGRESS == 0) {
        progress.accept(Math.min(1, (double) nowNanos / (double) endNanos));
      }
    }
    findAllDrops();
    return ledger.outcome(link.decisions());
  }

  EventQueue events() {
    return events;
  }

  void offer(Arrival arrival) {
    int sender = arrival.sender();
    int costBytes = overhead.costBytes(arrival.lengthBytes());
    ledger.onOffered(sender, costBytes);
    if (link.offer(arrival, costBytes)) {
      ledger.reference().onArrival(sender, costBytes, nowNanos);
      link.findDrops(sender);
    } else {
      ledger.onLost(sender, 1, costBytes);
    }
  }

  @Override
  public void onSent(int sender, int costBytes, long arrivalNanos, long sentNanos) {
    ledger.onSent(sender, costBytes, arrivalNanos, sentNanos);
    for (GreedyFeed feed : feedsBySender.getOrDefault(sender, List.of())) {
      events.at(nowNanos, () -> feed.refill(nowNanos));
    }
  }

  @Override
  public void onDropped(int sender, long frames, long costBytes) {
    ledger.onLost(sender, frames, costBytes);
    ledger.reference().onDropped(sender, costBytes);
    feedsBySender.getOrDefault(sender, List.of()).forEach(feed -> feed.onDropped(nowNanos));
  }

  private boolean step() {
    long linkNanos = link.nextNanos();
    long nextNanos = Math.min(linkNanos, events.nextNanos());
    if (nextNanos == Bottleneck.NEVER) {
      return false;
    }
    nowNanos = Math.max(nowNanos, nextNanos);
    if (linkNanos < events.nextNanos()) {
      link.step();
    } else {
      events.runNext();
    }
    return true;
  }

  private void sample() {
    findAllDrops();
    ledger.sample(nowNanos);
  }

  private void findAllDrops() {
    for (int sender = 0; sender < nodes.length; sender++) {
      link.findDrops(sender);
    }
  }

  /** Each source has its own random numbers, so every scheduler gets the very same traffic. */
  private void startSources() {
    List<Source> sources = simulation.workload().sources();
    for (int flow = 0; flow < sources.size(); flow++) {
      Source source = sources.get(flow);
      var random = new Random(Hash.of(simulation.seed(), flow, 0));
      if (!source.isGreedy()) {
        offerInTurn(new Emitter(source, flow, endNanos, overhead, random)::next);
      } else if (source.startNanos() < endNanos) {
        startGreedy(source, flow, random);
      }
    }
    Iterator<Arrival> captured = simulation.workload().captured().iterator();
    offerInTurn(() -> captured.hasNext() ? captured.next() : null);
  }

  private void offerInTurn(Supplier<@Nullable Arrival> arrivals) {
    Arrival arrival = arrivals.get();
    if (arrival != null && arrival.nanos() < endNanos) {
      events.at(
          arrival.nanos(),
          () -> {
            offer(arrival);
            offerInTurn(arrivals);
          });
    }
  }

  private void startGreedy(Source source, int flow, Random random) {
    int sender = source.sender();
    int node = nodes[sender];
    int costBytes = overhead.costBytes(source.largestBytes());
    long roomFrames =
        Math.min(
            contender.queueLimitBytes(tree, node) / costBytes / 2,
            poolBytes / (costBytes + FramePool.CELL_BYTES) / nodes.length);
    Treatment.Police police = contender.model() == null ? tree.treatment(node).police() : null;
    long policeBps = police == null ? Long.MAX_VALUE : police.rate().bps(simulation.direction());
    long fastestBps = Math.min(tree.ceilingBps(node), policeBps);
    var feed =
        new GreedyFeed(this, source, flow, random, ledger.tally(sender), roomFrames, fastestBps);
    long stopNanos = Math.min(source.stopNanos(), endNanos);
    events.at(
        source.startNanos(),
        () -> {
          feedsBySender.computeIfAbsent(sender, unused -> new ArrayList<>(1)).add(feed);
          feed.refill(nowNanos);
        });
    events.at(stopNanos, feed::stop);
    // Behind a policer the fluid gets only the frames that pass.
    if (policeBps >= tree.ceilingBps(node)) {
      events.at(source.startNanos(), () -> ledger.reference().onGreedyStart(sender, nowNanos));
      events.at(stopNanos, () -> ledger.reference().onGreedyStop(sender, nowNanos));
    }
  }
}
