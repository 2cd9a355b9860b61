package weir.shape;

import static weir.policy.Outline.NO_NODE;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.classify.Classifier;
import weir.classify.HostTable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Link.Overhead;
import weir.policy.Outline.HostPlaces;
import weir.policy.Rates;
import weir.policy.Treatment.Police;
import weir.policy.Tree;
import weir.queue.FlowTable;
import weir.queue.FramePool;
import weir.queue.Policer;
import weir.queue.QueueEvents;
import weir.queue.QueueLimit;
import weir.queue.Queues;
import weir.schedule.Scheduler;
import weir.schedule.Schedulers;

/**
 * All the state that goes by one plan's node numbers, in one direction. It is built off the packet
 * loop, and a reload replaces it whole.
 */
final class PolicyState implements HostTable.Tenancy, QueueEvents {
  /** Control traffic goes first for up to a fiftieth of the link. */
  private static final int CONTROL_DIVISOR = 50;

  /** A policer's burst, unless one is set: a tenth of a second, so that TCP can reach the rate. */
  private static final int BURST_DIVISOR = 10;

  private static final int LEAST_POLICE_BURST_FRAMES = 16;

  /** More than any scheduler lets a cap save up. */
  private static final int MOST_CAP_BURST_FRAMES = 64;

  /**
   * With more frames waiting, an arrival is likely to queue, and its queue to be out of the cache.
   */
  private static final int CACHED_FRAMES = 1_024;

  final Plan plan;
  final Tree tree;
  final Overhead overhead;
  final Queues queues;
  final Scheduler scheduler;
  final SessionCounts counts;
  final Policer controlPolicer;

  private final Direction direction;
  private final Pacer pacer;
  private final LinkCounters link;
  private final Classifier classifier;
  private final @Nullable HostTable[] hostTables;
  private final @Nullable Policer[] policers;

  private final int[] foreseen = new int[Scheduler.MOST_FORESEEN];

  /** Keeps the compiler from dropping loads that only warm the cache. */
  long fetched;

  PolicyState(
      Plan plan,
      Direction direction,
      FramePool pool,
      FlowTable flows,
      Pacer pacer,
      LinkCounters link) {
    this.pacer = pacer;
    this.link = link;
    this.plan = plan;
    this.direction = direction;
    tree = plan.tree(direction);
    overhead = plan.policy().link().overhead();
    classifier = plan.classifier();
    queues = new Queues(tree, plan.policy().discipline(), pool, flows, this);
    scheduler = Schedulers.create(plan.policy().discipline(), tree, queues);
    controlPolicer = policer(tree.linkBps() / CONTROL_DIVISOR, 0, 1);
    policers = policers();
    List<HostPlaces> hostPlaces = plan.outline().hostPlaces();
    hostTables = new HostTable[hostPlaces.isEmpty() ? 0 : plan.outline().namedSize()];
    List<HostTable> tables = new ArrayList<>();
    for (HostPlaces places : hostPlaces) {
      var table = new HostTable(places, direction, idleNanos(places), flows.seed());
      hostTables[places.sessionNode()] = table;
      tables.add(table);
    }
    counts = new SessionCounts(plan, tree, List.copyOf(tables));
  }

  boolean isExempt(Headers headers) {
    return classifier.isExempt(headers, direction);
  }

  /** Finds the configured session of each of a burst's frames, and fetches what it will need. */
  void classify(Headers[] frames, int[] sessions, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += classifier.fetch(frames[i], direction);
    }
    for (int i = 0; i < count; i++) {
      sessions[i] = classifier.session(frames[i], direction);
    }
    long linkNanos = pacer.eventNanos();
    for (int i = 0; i < count; i++) {
      sum += scheduler.capsOpenNanos(sessions[i], linkNanos);
    }
    fetched = queues.frames() < CACHED_FRAMES ? sum : sum + queues.fetch(sessions, count);
  }

  /** Brings the sessions that are about to send into the cache, all at once. */
  void fetchForeseen() {
    int count = scheduler.foresee(foreseen);
    if (count > 0) {
      fetched = counts.fetch(foreseen, count) + queues.fetchWithHeads(foreseen, count);
    }
  }

  /** The node whose queue the frame belongs in. */
  int classify(Headers headers, long nowNanos) {
    return queueNode(classifier.session(headers, direction), headers, nowNanos);
  }

  /** The session itself or, if it is per-host, the place of the frame's host. */
  int queueNode(int session, Headers headers, long nowNanos) {
    HostTable hosts = hostTable(session);
    return hosts == null ? session : hosts.node(headers, this, nowNanos);
  }

  /** Whether the session's policer, if it has one, lets this much in. */
  boolean conforms(int session, int costBytes, long nowNanos) {
    Policer policer = policer(session);
    return policer == null || policer.admits(costBytes, nowNanos);
  }

  /** Takes over everything but the queued frames. */
  void adopt(PolicyState previous, int[] previousNodes, long nowNanos) {
    scheduler.adopt(previous.scheduler, previousNodes, pacer.eventNanos());
    controlPolicer.adopt(previous.controlPolicer, nowNanos);
    adoptCounts(previous.counts, previousNodes);
    for (HostTable table : counts.hostTables()) {
      HostTable old = previous.hostTable(previousNodes[table.places().sessionNode()]);
      if (old != null) {
        table.adopt(old);
      }
    }
    for (int node = 0; node < policers.length; node++) {
      Policer policer = policers[node];
      Policer old = previous.policer(previousNodes[node]);
      if (policer != null && old != null) {
        policer.adopt(old, nowNanos);
      }
    }
  }

  /** The one place where a session's lost frames are counted. */
  void drop(int node, int frames, DropReason reason) {
    link.addDropped(frames, reason);
    counts.addDropped(node, frames, reason);
  }

  @Override
  public void onRefused(int session, DropReason reason) {
    drop(session, 1, reason);
  }

  @Override
  public void onDropped(int session, int costBytes, DropReason reason) {
    drop(session, 1, reason);
    counts.addQueued(session, -costBytes);
    scheduler.onDrop(session, costBytes, pacer.eventNanos());
  }

  @Override
  public void onMarked(int session) {
    counts.addMarked(session);
  }

  @Override
  public void onWindow(int session, boolean isViolated) {
    counts.addWindow(session, isViolated);
  }

  @Override
  public void onMandatoryLate(int session) {
    counts.addMandatoryLate(session);
  }

  @Override
  public boolean hasFramesQueued(int node) {
    return !queues.isEmpty(node);
  }

  @Override
  public void onNewHost(int node) {
    counts.clear(node);
  }

  /** By runs, since most nodes keep their neighbours and the loop is waiting. */
  private void adoptCounts(SessionCounts previous, int[] previousNodes) {
    int start = 0;
    for (int end = 1; end <= tree.size(); end++) {
      boolean isRunOver =
          end == tree.size()
              || previousNodes[start] == NO_NODE
              || previousNodes[end] != previousNodes[end - 1] + 1;
      if (isRunOver) {
        if (previousNodes[start] != NO_NODE) {
          counts.adopt(previous, previousNodes[start], start, end - start);
        }
        start = end;
      }
    }
    counts.adopt(previous, previous.exemptNode(), counts.exemptNode(), 1);
    counts.adopt(previous, previous.controlNode(), counts.controlNode(), 1);
  }

  private @Nullable HostTable hostTable(int node) {
    return node != NO_NODE && node < hostTables.length ? hostTables[node] : null;
  }

  private @Nullable Policer policer(int node) {
    return node != NO_NODE && node < policers.length ? policers[node] : null;
  }

  private Policer policer(long rateBps, long burstBytes, int leastDefaultFrames) {
    // Twice a frame, because tags make a frame longer than its port's MTU says.
    long frameBytes = tree.frameBytes();
    long defaultBytes = Math.max(rateBps / 8 / BURST_DIVISOR, leastDefaultFrames * frameBytes);
    return new Policer(
        rateBps, Math.max(2 * frameBytes, burstBytes > 0 ? burstBytes : defaultBytes));
  }

  /** Empty if nobody is policed, so that nobody pays a cache miss for it. */
  private @Nullable Policer[] policers() {
    @Nullable Policer[] all = new Policer[0];
    for (int node = 0; node < tree.size(); node++) {
      Police police = tree.treatment(node).police();
      if (police != null && police.rate().bps(direction) < Rates.UNLIMITED_BPS) {
        all = all.length == 0 ? new Policer[tree.size()] : all;
        all[node] =
            policer(police.rate().bps(direction), police.burstBytes(), LEAST_POLICE_BURST_FRAMES);
      }
    }
    return all;
  }

  /** A host keeps its place until it has earned back any burst that a new place would give it. */
  private long idleNanos(HostPlaces places) {
    int node = places.overflowNode();
    long owedBytes =
        QueueLimit.bytes(tree, node, plan.policy().discipline())
            + (long) MOST_CAP_BURST_FRAMES * tree.frameBytes();
    long capNanos = (long) (owedBytes * 8e9 / tree.ceilingBps(node));
    Policer policer = policer(node);
    long policeNanos = policer == null ? 0 : policer.refillNanos();
    return Math.max(places.perHost().idleTimeout().toNanos(), Math.max(capNanos, policeNanos));
  }
}
