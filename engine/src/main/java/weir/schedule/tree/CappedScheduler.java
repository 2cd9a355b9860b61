package weir.schedule.tree;

import java.util.Comparator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.Scheduler;
import weir.schedule.order.Lookahead;
import weir.schedule.order.Steps;

/**
 * What every discipline has: its {@link Caps}, nodes to lend, a way to put an edit of its tree in
 * force, and a way to take over from any other.
 *
 * <p>Inside, time counts from the first call that the first scheduler of a line received. It is
 * therefore never negative and lasts 292 years, wherever the caller's clock wraps.
 */
public abstract class CappedScheduler<N extends SchedulerNode> implements Scheduler {
  /** How many nodes one step of a call may move between queues: some tens of microseconds' work. */
  public static final int MOVES_PER_CALL = 256;

  /** Stands for "never" on a clock that wraps. */
  private static final long LONGEST_SLEEP_NANOS = 1L << 61;

  protected final int frameBytes;
  protected final Lookahead lookahead;

  /** By number. A session that has not borrowed one has none. */
  protected final N[] nodes;

  /** The groups below the link. */
  protected final NodeList<N> groups = new NodeList<>();

  protected Tree tree;

  private final int capacity;
  private final Caps caps;
  private final NodePool<N> pool;
  private final Renewals<N> renewals;

  /**
   * The tree of the last change prepared; absent once one was declined. The loop never reads it.
   */
  private @Nullable Tree planned;

  private int plannedSessions;

  private boolean hasStarted;
  private long originNanos;
  private long wakeNanos;

  /** The cost of the last frame that passed, until a discipline that counts it sets this to 0. */
  int passedBytes;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  long fetched;

  protected CappedScheduler(Tree tree, N[] nodes, Supplier<N> maker, Caps.Allowance allowance) {
    this.tree = tree;
    this.nodes = nodes;
    planned = tree;
    plannedSessions = (int) IntStream.range(0, tree.size()).filter(tree::isSession).count();
    frameBytes = tree.frameBytes();
    capacity = capacity(tree);
    lookahead = new Lookahead(Math.min(tree.size(), NodePool.MOST_RESERVED));
    caps = new Caps(tree, capacity, allowance);
    pool = new NodePool<>(nodes, plannedSessions, maker);
    renewals = new Renewals<>(this, pool);
  }

  /** How many numbers a scheduler has room for. A tree that outgrows them needs a new one. */
  public static int capacity(Tree tree) {
    return tree.size() + tree.size() / 8 + 64;
  }

  /** The link and the groups, each after its parent. */
  public static int[] groupsFromTheTop(Tree tree) {
    return IntStream.range(0, tree.size())
        .filter(id -> tree.has(id) && !tree.isSession(id))
        .boxed()
        .sorted(Comparator.comparingInt(tree::depth))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  /** Gives a node that has just been lent its place in the tree and its rates. */
  protected abstract void open(N node, long nowNanos);

  /** The present reading of the clock that a node's tag is measured against. */
  protected abstract long clockOf(N node);

  /** Whether the node's lag is service that it is owed, rather than time that it spent away. */
  protected abstract boolean isCompeting(N node);

  /**
   * Adds the steps that follow the caps' in a change. It runs off the loop, so it reads only what
   * changes alone write. Returns false if the new tree does not fit.
   */
  protected abstract boolean plan(Tree before, Tree next, Steps steps);

  /** Gives a node that waits with an outdated share its new one. Returns false for any other. */
  protected abstract boolean renew(N node, long nowNanos);

  /** Brings clocks up to date before a successor reads them. */
  protected abstract void prepareHandover(long nowNanos);

  /** Brings the clock of a node up to date before it takes over a lead. */
  protected void prepareTakeover(N node, long nowNanos) {}

  /** Takes over what is this discipline's own. The previous node may be of any. */
  protected void adoptOwnKind(
      N node, CappedScheduler<?> previous, SchedulerNode previousNode, long nowNanos) {}

  @Override
  public final long wakeNanos() {
    return wakeNanos;
  }

  @Override
  public final int foresee(int[] ids) {
    if (!lookahead.hasBatch()) {
      return 0;
    }
    int count = lookahead.size();
    for (int i = 0; i < count; i++) {
      ids[i] = lookahead.get(i);
    }
    fetchForeseenNodes();
    return count;
  }

  @Override
  public final void fetchForArrivals(int[] sessions, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      N node = nodes[sessions[i]];
      sum += node == null ? 0 : node.fetch();
    }
    fetched = sum;
  }

  @Override
  public final void fetchCaps(int[] sessions, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += caps.fetch(sessions[i]);
    }
    fetched = sum;
  }

  final void fetchForeseenNodes() {
    long sum = 0;
    for (int i = 0, count = lookahead.size(); i < count; i++) {
      int id = lookahead.get(i);
      N node = nodes[id];
      sum += (node == null ? 0 : node.fetch()) + caps.fetch(id);
    }
    fetched = sum;
    lookahead.clear();
  }

  @Override
  public final long capsOpenNanos(int session, long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    return originNanos + caps.opensNanos(session, nowNanos);
  }

  @Override
  public final void onPassed(int session, int costBytes, long linkNanos) {
    passedBytes = costBytes;
    caps.charge(session, costBytes, elapsedNanos(linkNanos));
  }

  @Override
  public final void forfeitBurst(int session, long linkNanos) {
    CapClock clock = caps.capClockOf(tree, session);
    if (clock != null && clock.hasBurst()) {
      clock.raiseTo(elapsedNanos(linkNanos));
    }
  }

  @Override
  public final @Nullable Change prepare(Tree next) {
    Tree before = planned;
    if (next.equals(before) && next.equals(tree)) {
      return linkNanos -> {};
    }
    planned = null;
    if (before == null
        || !before.equals(tree)
        || !next.isEditOf(before)
        || next.size() > capacity) {
      return null;
    }
    var steps = new Steps();
    steps.add(nowNanos -> tree = next);
    for (int node : next.changedNodes()) {
      plannedSessions += (next.isSession(node) ? 1 : 0) - (before.isSession(node) ? 1 : 0);
      if (node != Tree.ROOT) {
        caps.plan(before, next, node, steps);
      }
    }
    pool.reserve(plannedSessions, steps);
    if (!plan(before, next, steps)) {
      return null;
    }
    steps.add(nowNanos -> renewals.onChange());
    planned = next;
    return linkNanos -> steps.run(elapsedNanos(linkNanos));
  }

  @Override
  public final void adopt(Scheduler previous, int[] previousNodes, long linkNanos) {
    beginAdopting(previous, linkNanos);
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      adoptNode(previous, previousNodes[id], id, linkNanos);
    }
  }

  @Override
  public final void beginAdopting(Scheduler predecessor, long linkNanos) {
    var previous = (CappedScheduler<?>) predecessor;
    previous.prepareHandover(previous.elapsedNanos(linkNanos));
    originNanos = previous.originNanos;
    hasStarted = true;
  }

  @Override
  public final void adoptNode(Scheduler predecessor, int previousId, int id, long linkNanos) {
    if (id == Tree.ROOT || !tree.has(id)) {
      return;
    }
    var previous = (CappedScheduler<?>) predecessor;
    long nowNanos = elapsedNanos(linkNanos);
    boolean isKnown = previousId > Tree.ROOT && previous.tree.has(previousId);
    CapClock capClock = capClockOf(id);
    if (capClock != null) {
      capClock.inherit(isKnown ? previous.capClockOf(previousId) : null, nowNanos);
    }
    if (isKnown && previous.nodes[previousId] != null) {
      N node = borrow(id, nowNanos);
      prepareTakeover(node, nowNanos);
      inheritLead(node, previous, previousId);
      adoptOwnKind(node, previous, previous.nodes[previousId], nowNanos);
    }
  }

  protected final <P extends SchedulerNode> void inheritLead(
      N node, CappedScheduler<P> previous, int previousId) {
    P old = previous.nodes[previousId];
    boolean wasCompeting = previous.isCompeting(old);
    double leadFrames = old.leadFrames(previous.clockOf(old), wasCompeting);
    if (wasCompeting || leadFrames > 0) {
      node.inheritLead(leadFrames * previous.frameBytes / frameBytes, wasCompeting, clockOf(node));
    }
  }

  /** See {@link Renewals}. */
  protected final void renewSome(long nowNanos) {
    renewals.renewSome(nowNanos);
  }

  /** The session's node, which it is lent if it has none. */
  protected final N borrow(int session, long nowNanos) {
    N node = nodes[session];
    if (node == null) {
      node = pool.lend(session);
      open(node, nowNanos);
    }
    return node;
  }

  /** Drops the node of a session or group that has left the tree and every queue. */
  protected final void discard(N node, boolean isSession) {
    if (isSession) {
      pool.takeBack(node);
    } else {
      groups.remove(node);
      nodes[node.id] = null;
    }
  }

  /** The node's own clock, if it has a cap. */
  protected final @Nullable CapClock capClockOf(int id) {
    return caps.capClockOf(tree, id);
  }

  protected final void renewAllowance(N node) {
    if (node.capClock != null) {
      caps.setAllowances(node.capClock, tree, node.id);
    }
  }

  protected final long elapsedNanos(long linkNanos) {
    if (!hasStarted) {
      hasStarted = true;
      originNanos = linkNanos;
    }
    return linkNanos - originNanos;
  }

  /** The answer of {@link #next} when nobody can be named before a time. */
  protected final int nobodyUntil(long untilNanos, long nowNanos) {
    wakeNanos = originNanos + Math.min(untilNanos, nowNanos + LONGEST_SLEEP_NANOS);
    return NONE;
  }
}
