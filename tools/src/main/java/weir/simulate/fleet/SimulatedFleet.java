package weir.simulate.fleet;

import static weir.fleet.share.CapAllocator.ROUND_NANOS;

import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.fleet.FleetNode;
import weir.fleet.Membership;
import weir.fleet.share.CapAllocator;
import weir.fleet.share.CapKey;
import weir.fleet.share.CapSharing;
import weir.fleet.share.PeerReport;
import weir.fleet.share.PeerReport.Receipt;
import weir.fleet.share.Peers;
import weir.fleet.share.ReportFormat;
import weir.fleet.share.RoundUse;
import weir.policy.Direction;

/**
 * Nodes that each run the real allocator, out of step and on clocks of their own. Every customer
 * has one cap, and rates are fractions of it. Etcd itself never fails.
 */
public final class SimulatedFleet {
  /** The demand of a sender that takes all it can get. */
  public static final double TCP = Double.POSITIVE_INFINITY;

  private static final long LEASE_NANOS = 5_000_000_000L;

  private static final long USUAL_DELAY_NANOS = 1_000_000;
  private static final URI ADDRESS = URI.create("http://192.0.2.100:9847");

  private final SplittableRandom random;

  private final List<CapKey> keys;
  private final List<SimulatedNode> nodes = new ArrayList<>();
  private final Set<List<Integer>> cuts = new HashSet<>();
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::atNanos).thenComparingLong(Event::order));

  /** For each round of the common clock, what each customer sent on all nodes. */
  private final List<float[]> sentByRound = new ArrayList<>();

  private Faults faults;
  private Runnable afterRound = () -> {};
  private long nowNanos;
  private long eventCount;
  private long reports;
  private long reportBytes;

  /**
   * What the network does to each report and each receipt.
   *
   * @param mostDelay of those that are late. A report past the sender's patience still arrives
   */
  public record Faults(double lostRatio, double lateRatio, Duration mostDelay) {
    public static final Faults NONE = new Faults(0, 0, Duration.ZERO);
  }

  private record Event(long atNanos, long order, Runnable action) {}

  public SimulatedFleet(int nodeCount, int customers, Faults faults, long seed) {
    this.faults = faults;
    random = new SplittableRandom(seed);
    keys =
        IntStream.range(0, customers)
            .mapToObj(i -> new CapKey(Direction.DOWN, "customer-" + (100_000 + i), null))
            .toList();
    IntStream.range(0, nodeCount).forEach(this::start);
  }

  /** Starts a new node with the next number, or one that was killed. */
  public void start(int node) {
    var started = new SimulatedNode(node);
    if (node < nodes.size()) {
      nodes
          .set(node, started)
          .flows
          .forEach((customer, flow) -> setDemand(customer, node, flow.demand));
    } else {
      nodes.add(started);
    }
    after(random.nextLong(ROUND_NANOS), started::round);
  }

  /** Its machine goes on, and refuses connections. */
  public void kill(int node) {
    nodes.get(node).isAlive = false;
    nodes.get(node).leaseEndNanos = nowNanos + LEASE_NANOS;
  }

  /** Silently loses all that one node sends another. */
  public void cut(int from, int to) {
    cuts.add(List.of(from, to));
  }

  /** Cuts a node off from its peers and from etcd. */
  public void isolate(int node) {
    for (int other = 0; other < nodes.size(); other++) {
      cut(node, other);
      cut(other, node);
    }
    loseEtcd(node);
  }

  public void loseEtcd(int node) {
    SimulatedNode lost = nodes.get(node);
    lost.lastKnown = new Membership(membership().nodes(), false);
    lost.leaseEndNanos = Math.min(lost.leaseEndNanos, nowNanos + LEASE_NANOS);
  }

  /** Etcd forgets a node, as it does long after the end of its lease. */
  public void prune(int node) {
    nodes.get(node).isListed = false;
  }

  /** It leaves etcd, and its machine refuses connections. */
  public void stop(int node) {
    kill(node);
    prune(node);
  }

  /** The node's parts stay as they are, as while it loads a policy. Its traffic is not counted. */
  public void stall(int node, double seconds) {
    nodes.get(node).stallEndNanos = nowNanos + Math.round(seconds * 1e9);
  }

  public void heal() {
    cuts.clear();
    for (SimulatedNode node : nodes) {
      node.lastKnown = null;
      node.isListed |= node.isAlive;
      node.leaseEndNanos = node.isAlive ? Long.MAX_VALUE : node.leaseEndNanos;
    }
  }

  public void setFaults(Faults newFaults) {
    faults = newFaults;
  }

  public void setDemand(int customer, int node, double demand) {
    nodes.get(node).flows.computeIfAbsent(customer, FluidFlow::new).demand = demand;
  }

  /** The check runs whenever some node has put new parts in force. */
  public void afterEachRound(Runnable check) {
    afterRound = check;
  }

  public void runFor(double seconds) {
    long endNanos = nowNanos + Math.round(seconds * 1e9);
    while (!events.isEmpty() && events.element().atNanos() <= endNanos) {
      Event event = events.remove();
      nowNanos = event.atNanos();
      event.action().run();
    }
    nowNanos = endNanos;
  }

  /** Until a node that was started forwards. */
  public void runUntilShaping(int node) {
    while (!nodes.get(node).isShaping()) {
      runFor(ROUND_NANOS / 1e9);
    }
  }

  public double seconds() {
    return nowNanos / 1e9;
  }

  /** A customer's rate on all nodes. Times are whole rounds, the later at least one ago. */
  public double rate(int customer, double fromSeconds, double toSeconds) {
    int from = (int) Math.round(fromSeconds * 1e9 / ROUND_NANOS);
    int to = (int) Math.round(toSeconds * 1e9 / ROUND_NANOS);
    double sum = 0;
    for (int round = from; round < to; round++) {
      sum += sentIn(round)[customer];
    }
    return sum / (to - from);
  }

  /** What a node would let through now. Zero while it is not shaping. */
  public double part(int customer, int node) {
    SimulatedNode at = nodes.get(node);
    return at.isShaping() ? at.allocator.part(at.allocator.find(keys.get(customer))) : 0;
  }

  /** How many caps the nodes keep books for, all together. */
  public long sharedCaps() {
    return nodes.stream().mapToLong(node -> node.allocator.caps().size()).sum();
  }

  public long reports() {
    return reports;
  }

  /** As encoded, without HTTP. */
  public long reportBytes() {
    return reportBytes;
  }

  private Membership membership() {
    return new Membership(
        nodes.stream()
            .filter(node -> node.isListed)
            .map(node -> new FleetNode(node.name, ADDRESS, nowNanos < node.leaseEndNanos))
            .toList(),
        true);
  }

  private float[] sentIn(int round) {
    while (sentByRound.size() <= round) {
      sentByRound.add(new float[keys.size()]);
    }
    return sentByRound.get(round);
  }

  private void after(long delayNanos, Runnable action) {
    events.add(new Event(nowNanos + delayNanos, eventCount++, action));
  }

  private void transmit(SimulatedNode from, SimulatedNode to, Runnable arrival) {
    if (!cuts.contains(List.of(from.index, to.index))
        && random.nextDouble() >= faults.lostRatio()) {
      boolean isLate = random.nextDouble() < faults.lateRatio();
      after(isLate ? random.nextLong(faults.mostDelay().toNanos()) : USUAL_DELAY_NANOS, arrival);
    }
  }

  private final class SimulatedNode {
    final int index;
    final String name;
    final long offsetNanos = random.nextLong();
    final CapAllocator allocator = new CapAllocator(random.split(), clockNanos());
    final Peers peers;
    final Map<Integer, FluidFlow> flows = new LinkedHashMap<>();
    final long startNanos = nowNanos;
    boolean isAlive = true;
    boolean isListed = true;
    long stallEndNanos;
    long leaseEndNanos = Long.MAX_VALUE;
    @Nullable Membership lastKnown;

    SimulatedNode(int index) {
      this.index = index;
      name = "edge-" + index;
      peers = new Peers(name, allocator);
    }

    boolean isShaping() {
      return isAlive
          && (allocator.hasJoined() || nowNanos - startNanos > CapSharing.JOIN_LIMIT.toNanos());
    }

    long clockNanos() {
      return nowNanos + offsetNanos;
    }

    void round() {
      if (!isAlive) {
        return;
      }
      if (nowNanos < stallEndNanos) {
        allocator.skipRound();
      } else {
        peers.review(lastKnown == null ? membership() : lastKnown, clockNanos());
        if (isShaping()) {
          flows.values().removeIf(flow -> !carry(flow));
        }
        allocator.settle(clockNanos(), cap -> {});
      }
      afterRound.run();
      peers.all().forEach(this::report);
      after(ROUND_NANOS, this::round);
    }

    /** Sends the last round's traffic. Returns whether the flow goes on. */
    private boolean carry(FluidFlow flow) {
      CapKey key = keys.get(flow.customer);
      flow.cap = flow.cap == null || flow.cap.isClosed() ? allocator.find(key) : flow.cap;
      RoundUse use = flow.run(allocator.part(flow.cap), random);
      int round = (int) (nowNanos / ROUND_NANOS);
      double inThisRound = (double) (nowNanos % ROUND_NANOS) / ROUND_NANOS;
      sentIn(round)[flow.customer] += (float) (use.sent() * inThisRound);
      sentIn(Math.max(0, round - 1))[flow.customer] += (float) (use.sent() * (1 - inThisRound));
      if (flow.cap == null && allocator.isPressing(use)) {
        flow.cap = allocator.open(key);
      }
      if (flow.cap != null) {
        allocator.measure(flow.cap, use);
      }
      return flow.demand > 0 || use.queued() > 0;
    }

    private void report(Peers.Peer peer) {
      PeerReport report = allocator.report(peer.name());
      if (report != null) {
        reports++;
        reportBytes +=
            ReportFormat.write(new ReportFormat.Envelope("dc1", peer.name(), name, ADDRESS, report))
                .length;
        int target = Integer.parseInt(peer.name().substring(peer.name().indexOf('-') + 1));
        var call = new SimulatedCall(this, peer, report);
        after(peer.patience().toNanos(), () -> call.end(null, false));
        transmit(this, nodes.get(target), () -> nodes.get(target).answer(call));
      }
    }

    private void answer(SimulatedCall call) {
      Receipt receipt =
          isAlive ? peers.receive(call.caller.name, ADDRESS, call.report, clockNanos()) : null;
      boolean isRefused = !isAlive;
      transmit(this, call.caller, () -> call.end(receipt, isRefused));
    }
  }

  /** Ends once, with whichever comes first of its answer and its timeout. */
  private static final class SimulatedCall {
    final SimulatedNode caller;
    final Peers.Peer peer;
    final PeerReport report;
    boolean hasEnded;

    SimulatedCall(SimulatedNode caller, Peers.Peer peer, PeerReport report) {
      this.caller = caller;
      this.peer = peer;
      this.report = report;
    }

    void end(@Nullable Receipt receipt, boolean isRefused) {
      if (hasEnded) {
        return;
      }
      hasEnded = true;
      if (receipt == null) {
        peer.onFailure("no receipt", isRefused);
      } else {
        peer.onAnswer(caller.clockNanos());
      }
      caller.allocator.onReceipt(peer.name(), report, receipt, caller.clockNanos());
    }
  }
}
