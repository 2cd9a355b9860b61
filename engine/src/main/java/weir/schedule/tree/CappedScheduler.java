package weir.schedule.tree;

import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.Scheduler;
import weir.schedule.order.Lookahead;

/**
 * What every discipline has: a {@link CapClock} for each cap, and a way to take over from any
 * other.
 *
 * <p>Inside, time counts from the first call that the first scheduler of a line received. It is
 * therefore never negative and lasts 292 years, wherever the caller's clock wraps.
 */
public abstract class CappedScheduler implements Scheduler {
  /** How many nodes one step of a call may move between queues: some tens of microseconds' work. */
  public static final int MOVES_PER_CALL = 256;

  /** Stands for "never" on a clock that wraps. */
  private static final long LONGEST_SLEEP_NANOS = 1L << 61;

  protected final int frameBytes;
  protected final Lookahead lookahead;

  /** For each node its own gate, or else the first one above it. */
  private final @Nullable CapClock[] nearestGates;

  private final boolean[] hasGate;
  private boolean hasStarted;
  private long originNanos;
  private long wakeNanos;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  long fetched;

  /**
   * Sets up the gates.
   *
   * @param burstNanos for a capped node, how much unused time its cap may make up
   */
  protected CappedScheduler(Tree tree, IntToLongFunction burstNanos) {
    frameBytes = tree.frameBytes();
    lookahead = new Lookahead(tree.size());
    nearestGates = new CapClock[tree.size()];
    hasGate = new boolean[tree.size()];
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      CapClock above = nearestGates[tree.parent(node)];
      hasGate[node] = tree.capBps(node) < tree.linkBps();
      nearestGates[node] =
          hasGate[node]
              ? new CapClock(tree.capBps(node), burstNanos.applyAsLong(node), above)
              : above;
    }
  }

  protected abstract SchedulerNode node(int id);

  /** The present reading of the clock that a node's tag is measured against. */
  protected abstract long clockOf(int id);

  /** Whether the node's lag is service that it is owed, rather than time that it spent away. */
  protected abstract boolean isCompeting(int id);

  /** Brings clocks up to date before a successor reads them. */
  protected void prepareHandover(long nowNanos) {}

  /** Takes over what only a predecessor of the same discipline has. */
  protected void adoptOwnKind(CappedScheduler previous, int[] previousNodes, long nowNanos) {}

  @Override
  public final long wakeNanos() {
    return wakeNanos;
  }

  @Override
  public final int foresee(int[] ids) {
    int count = lookahead.size();
    for (int i = 0; i < count; i++) {
      ids[i] = lookahead.get(i);
    }
    fetchForeseenNodes();
    return count;
  }

  final void fetchForeseenNodes() {
    for (int i = 0; i < lookahead.size(); i++) {
      CapClock gate = nearestGates[lookahead.get(i)];
      fetched += node(lookahead.get(i)).fetch() + (gate == null ? 0 : gate.fetch());
    }
    lookahead.clear();
  }

  @Override
  public final long capsOpenNanos(int session, long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    long opensNanos = nowNanos;
    for (CapClock gate = nearestGates[session]; gate != null; gate = gate.above) {
      opensNanos = Math.max(opensNanos, gate.opensNanos());
    }
    return originNanos + opensNanos;
  }

  @Override
  public final void onPassed(int session, int costBytes, long linkNanos) {
    long nowNanos = elapsedNanos(linkNanos);
    for (CapClock gate = nearestGates[session]; gate != null; gate = gate.above) {
      gate.charge(costBytes, nowNanos, 0);
    }
  }

  @Override
  public final void adopt(Scheduler predecessor, int[] previousNodes, long linkNanos) {
    beginAdopting(predecessor, linkNanos);
    var previous = (CappedScheduler) predecessor;
    for (int id = Tree.ROOT + 1; id < hasGate.length; id++) {
      adoptNode(previous, previousNodes[id], id, linkNanos);
    }
    adoptOwnKind(previous, previousNodes, elapsedNanos(linkNanos));
  }

  @Override
  public final void beginAdopting(Scheduler predecessor, long linkNanos) {
    var previous = (CappedScheduler) predecessor;
    previous.prepareHandover(previous.elapsedNanos(linkNanos));
    originNanos = previous.originNanos;
    hasStarted = true;
  }

  @Override
  public final void adoptNode(Scheduler previous, int previousNode, int node, long linkNanos) {
    if (node != Tree.ROOT) {
      inherit(node, (CappedScheduler) previous, previousNode, elapsedNanos(linkNanos));
    }
  }

  private void inherit(int id, CappedScheduler previous, int previousId, long nowNanos) {
    CapClock gate = gateOf(id);
    if (gate != null) {
      gate.inherit(previousId > Tree.ROOT ? previous.gateOf(previousId) : null, nowNanos);
    }
    if (previousId > Tree.ROOT) {
      inheritLead(id, previous, previousId);
    }
  }

  protected final void inheritLead(int id, CappedScheduler previous, int previousId) {
    boolean wasCompeting = previous.isCompeting(previousId);
    double leadFrames =
        previous.node(previousId).leadFrames(previous.clockOf(previousId), wasCompeting);
    if (wasCompeting || leadFrames > 0) {
      double scaledFrames = leadFrames * previous.frameBytes / frameBytes;
      node(id).inheritLead(scaledFrames, wasCompeting, clockOf(id));
    }
  }

  /** The node's own gate. A cap at or above the link's rate needs none. */
  public final @Nullable CapClock gateOf(int id) {
    return hasGate[id] ? nearestGates[id] : null;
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
