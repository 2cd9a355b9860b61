package weir.shape;

import static weir.policy.Outline.NO_NODE;

import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import weir.classify.Classifier;
import weir.classify.HostTable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Link.Overhead;
import weir.policy.Outline.HostPlaces;
import weir.policy.Tree;
import weir.queue.QueueEvents;
import weir.queue.QueueLimit;
import weir.queue.Queues;
import weir.schedule.Scheduler;
import weir.schedule.Schedulers;

/**
 * All the state that goes by one numbering of the nodes, in one direction. It is built off the
 * packet loop. An {@link InPlaceEdit} alters it, and a {@link Handover} replaces it.
 */
final class PolicyState implements HostTable.Tenancy, QueueEvents {
  /** More than any scheduler lets a cap save up. */
  private static final int MOST_CAP_BURST_FRAMES = 64;

  /** Ethernet's header, two tags and PPPoE's. An overhead counted from IP ignores no more. */
  private static final int MAX_FREE_HEADER_BYTES = 14 + 2 * 4 + 8;

  final Direction direction;
  final Pacer pacer;
  final LinkCounters link;
  final Overhead overhead;
  final Queues queues;
  final Scheduler scheduler;
  final CounterTable counters;
  final Policers policers;
  final FarBehind farBehind;
  final Prefetch prefetch;

  // Of the plan in force.
  Plan plan;
  Tree tree;
  Classifier classifier;
  boolean isObserving;
  private HostTables hostTables;

  /** From the start of a change until its last frame has moved. */
  boolean isChanging;

  /** While this state takes over from another, or gives way to one. */
  @Nullable Handover handover;

  /** The session whose frames are being moved, and which the scheduler takes for idle meanwhile. */
  int withheldNode = NO_NODE;

  /** The session whose frames are in the transit queue. */
  int transitOwner = NO_NODE;

  private final IntFunction<@Nullable HostTable> upTables;

  PolicyState(
      Plan plan,
      Direction direction,
      Function<QueueEvents, Queues> newQueues,
      Pacer pacer,
      LinkCounters link,
      IntFunction<@Nullable HostTable> upTables,
      long seed) {
    this.upTables = upTables;
    this.direction = direction;
    this.pacer = pacer;
    this.link = link;
    this.plan = plan;
    tree = plan.tree(direction);
    classifier = plan.classifier();
    isObserving = plan.policy().link().observe();
    overhead = plan.policy().link().overhead();
    queues = newQueues.apply(this);
    scheduler = Schedulers.create(plan.policy().discipline(), tree, queues);
    counters = new CounterTable(tree);
    policers = new Policers(tree, direction, counters.capacity());
    farBehind = new FarBehind(counters.controlNode() + 1);
    prefetch = new Prefetch(scheduler, queues, counters);
    hostTables = new HostTables(plan.outline(), direction, seed, places -> idleNanos(plan, places));
  }

  /** A view of the counters, for this plan or an edit of it. */
  SessionCounts counts(Plan ofPlan) {
    HostTables tables =
        ofPlan.equals(plan)
            ? hostTables
            : hostTables.edit(ofPlan.outline(), places -> idleNanos(ofPlan, places));
    return new SessionCounts(ofPlan, counters, tables);
  }

  void enforce(HostTables edited) {
    edited.takeOver(hostTables);
    hostTables = edited;
  }

  void enforce(Plan edited) {
    plan = edited;
    tree = edited.tree(direction);
    classifier = edited.classifier();
    isObserving = edited.policy().link().observe();
  }

  int costBytes(int lengthBytes, Headers headers) {
    return headers.isIp()
        ? overhead.costBytes(lengthBytes, Math.min(headers.ipOffset(), MAX_FREE_HEADER_BYTES))
        : overhead.costBytes(lengthBytes);
  }

  boolean isExempt(Headers headers) {
    return classifier.isExempt(headers, direction);
  }

  void fetchForArrivals(int[] sessions, int count, boolean isShedding) {
    prefetch.forArrivals(sessions, count, this, isShedding);
  }

  /** Whether an arrival at this node is to be dropped while the loop sheds. */
  boolean mayShed(int node) {
    return farBehind.contains(node) && !queues.isEmpty(node) && !isObserving;
  }

  void fetchForeseen() {
    prefetch.forTurns();
  }

  /** The session itself or, if it is per-host, the place that the frame's host has or is given. */
  int queueNode(int session, Headers headers, long nowNanos) {
    adopt(session);
    HostTable hosts = hostTable(session);
    return hosts == null ? session : adopt(hosts.node(headers, this, nowNanos));
  }

  /** The same, but it gives no host a place. */
  int findQueueNode(int session, Headers headers) {
    HostTable hosts = hostTable(session);
    return hosts == null ? session : hosts.find(headers);
  }

  @Nullable HostTable hostTable(int node) {
    return hostTables.get(node);
  }

  /** Makes sure that the node has what it had before a handover that is under way. */
  int adopt(int node) {
    if (handover != null) {
      handover.adopt(node);
    }
    return node;
  }

  /** Whether the scheduler and the counters know of the frames in the node's queue. */
  boolean isScheduled(int node) {
    return node != withheldNode && tree.isSession(node) && !isRetired();
  }

  /** The one place where a session's lost frames are counted. */
  void drop(int node, int frames, DropReason reason) {
    if (handover != null && isRetired()) {
      handover.next.drop(handover.nextNode(node), frames, reason);
      return;
    }
    if ((reason == DropReason.QUEUE_FULL || reason == DropReason.POOL_FULL) && node != NO_NODE) {
      farBehind.onFull(node);
    }
    link.addDropped(frames, reason);
    counters.addRare(node == queues.transitNode() ? transitOwner : node, reason.ordinal(), frames);
  }

  @Override
  public void onRefused(int session, DropReason reason) {
    drop(session, 1, reason);
  }

  @Override
  public void onDropped(int session, int costBytes, DropReason reason) {
    onDropped(session, 1, costBytes, reason);
  }

  @Override
  public void onDropped(int session, int segments, int costBytes, DropReason reason) {
    drop(session, segments, reason);
    if (!isChanging || isScheduled(session)) {
      counters.addQueued(session, -costBytes);
      scheduler.onDrop(session, costBytes, pacer.eventNanos());
    }
  }

  @Override
  public void onMarked(int session) {
    counters.addRare(session, CounterTable.MARKED, 1);
  }

  @Override
  public void onWindow(int session, boolean isViolated) {
    counters.addRare(session, CounterTable.WINDOWS, 1);
    counters.addRare(session, CounterTable.VIOLATED_WINDOWS, isViolated ? 1 : 0);
  }

  @Override
  public void onMandatoryLate(int session) {
    counters.addRare(session, CounterTable.MANDATORY_LATE, 1);
  }

  @Override
  public boolean hasFramesQueued(int node) {
    return !queues.isEmpty(adopt(node))
        || (node == transitOwner && isInTransit())
        || (handover != null && handover.hasStrandedFrames(node));
  }

  @Override
  public void onNewHost(int node) {
    counters.clear(adopt(node));
  }

  @Override
  public @Nullable HostTable upTable(int sessionNode) {
    return upTables.apply(sessionNode);
  }

  private boolean isInTransit() {
    return !queues.isEmpty(queues.transitNode());
  }

  private boolean isRetired() {
    return handover != null && !equals(handover.next);
  }

  /** A host keeps its place until it has earned back any burst that a new place would give it. */
  private long idleNanos(Plan under, HostPlaces places) {
    Tree rates = under.tree(direction);
    int node = places.overflowNode();
    Tree.Spec spec = rates.spec(node);
    double burstBits = Math.max(0, spec.burstBps() - spec.capBps()) * (spec.burstNanos() / 1e9);
    long owedBytes =
        QueueLimit.bytes(rates, node, under.policy().discipline())
            + (long) MOST_CAP_BURST_FRAMES * rates.frameBytes();
    long capNanos = (long) ((owedBytes * 8.0 + burstBits) * 1e9 / rates.ceilingBps(node));
    return Math.max(
        places.perHost().idleTimeout().toNanos(),
        Math.max(capNanos, policers.refillNanos(rates, node)));
  }
}
