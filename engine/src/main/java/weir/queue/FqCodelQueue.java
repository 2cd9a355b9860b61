package weir.queue;

import static java.util.Objects.requireNonNull;
import static weir.queue.FramePool.NO_FRAME;

import java.time.Duration;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Tree;

/**
 * FQ-CoDel (RFC 8290) within one session: flows take turns, a flow that has just begun goes first,
 * and each has a CoDel of its own. At the limit, the fattest flow loses its oldest frames.
 *
 * <p>A session owns one flow and borrows more. If none is left to borrow, its further flows share
 * the one that it owns until that has emptied, which keeps each of them in order.
 *
 * <p>A flow that has begun a super-frame goes on with it for as long as frames leave at the same
 * instant, and then waits that much longer. So its segments can leave in one piece.
 */
final class FqCodelQueue extends SessionQueue {
  private static final long DEFAULT_RTT_NANOS = 100_000_000;

  /** CoDel's target is a twentieth of the round trip that it is set for (RFC 8289, 3.2). */
  private static final int TARGETS_IN_RTT = 20;

  /**
   * When TCP backs off, only its queue or the other flows keep the session at its rate. So a flow's
   * target grows with its part of the backlog, to this many times the usual when it has it all.
   */
  private static final double LONE_FLOW_SCALE = 3.5;

  private static final long LONGEST_GAP_NANOS = 1_000_000_000;
  private static final int BUCKETS = 4_096;

  /** Bounds the search for the fattest flow, which otherwise announces itself by arriving. */
  private static final int SEARCHED_FLOWS = 16;

  private final CodelFlow own = new CodelFlow();
  private final FlowTable flows;
  private final int serial;

  private int frameBytes;
  private long leastFrameNanos;
  private long rttNanos;

  private @Nullable CodelFlow newFlows;
  private @Nullable CodelFlow oldFlows;
  private CodelFlow fattest = own;

  /** The flow that was served last, if it is in the middle of a super-frame. */
  private @Nullable CodelFlow inRun;

  private int listedFlows;
  private boolean isOwnShared;

  private long lastTakeNanos;
  private long meanGapNanos;

  FqCodelQueue(FramePool pool, FlowTable flows) {
    super(pool);
    this.flows = flows;
    serial = flows.nextSerial();
  }

  @Override
  QueueType type() {
    return QueueType.FQ_CODEL;
  }

  @Override
  void assign(Queues owner, int session) {
    super.assign(owner, session);
    frameBytes = owner.tree().frameBytes();
    rttNanos = UNREAD;
  }

  @Override
  void close() {
    super.close();
    meanGapNanos = 0;
  }

  /** Tells its flows from other queues' in the table. Its session's number may change. */
  int serial() {
    return serial;
  }

  @Override
  @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos) {
    shedFor(costBytes);
    return null;
  }

  @Override
  void append(int frame, Headers headers) {
    if (cells() == 0) {
      lastTakeNanos = pool.arrivalNanos(frame);
    }
    CodelFlow flow = flowFor(headers.flowHash(flows.seed()) & (BUCKETS - 1));
    flow.append(pool, frame);
    flow.backlogBytes += pool.costBytes(frame);
    if (flow.backlogBytes > fattest.backlogBytes) {
      fattest = flow;
    }
    countIn(frame);
  }

  @Override
  int take(int mostBytes, long nowNanos) {
    boolean isSameInstant = nowNanos == lastTakeNanos;
    measureGap(nowNanos);
    while (cells() > 0) {
      CodelFlow flow = isSameInstant && inRun != null ? inRun : flowInTurn();
      boolean signals = shouldSignal(flow, flow.oldest(pool), nowNanos);
      int frame = removeOldest(flow, signals ? ONE_SEGMENT : mostBytes);
      if (!signals || mark(frame)) {
        flow.deficitBytes -= pool.costBytes(frame);
        if (pool.superFrames().isSlice(frame)) {
          inRun = flow;
        }
        return frame;
      }
      drop(frame, DropReason.CODEL);
    }
    return NO_FRAME;
  }

  @Override
  int shed(int mostBytes) {
    if ((long) fattest.backlogBytes * listedFlows < backlogBytes()) {
      fattest = flowInTurn();
      searchFattest(newFlows);
      searchFattest(oldFlows);
    }
    return removeOldest(fattest, mostBytes);
  }

  @Override
  int peek() {
    return flowInTurn().oldest(pool);
  }

  @Override
  boolean knowsHead() {
    return false;
  }

  @Override
  boolean allMatch(IntPredicate test) {
    return FlowLists.allMatch(newFlows, pool, test) && FlowLists.allMatch(oldFlows, pool, test);
  }

  @Override
  long fetch() {
    return super.fetch() + lastTakeNanos + (oldFlows == null ? 0 : 1);
  }

  @Override
  int fetchRing() {
    CodelFlow list = newFlows != null ? newFlows : oldFlows;
    return list == null ? NO_FRAME : FlowLists.first(list).newest();
  }

  private void measureGap(long nowNanos) {
    long gapNanos = Math.min(Math.max(0, nowNanos - lastTakeNanos), LONGEST_GAP_NANOS);
    meanGapNanos = meanGapNanos == 0 ? gapNanos : meanGapNanos + ((gapNanos - meanGapNanos) >> 3);
    lastTakeNanos = nowNanos;
  }

  private boolean shouldSignal(CodelFlow flow, int frame, long nowNanos) {
    if (flow.backlogBytes - pool.headCostBytes(frame) > frameBytes) {
      if (rttNanos == UNREAD) {
        readSettings(owner().tree());
      }
      long usualNanos = rttNanos / TARGETS_IN_RTT;
      // A target below the time of a frame could never be met. That time is measured as well as
      // known from the caps, because a session on a crowded link is slower than its caps.
      long targetNanos = Math.max(usualNanos, 3 * Math.max(leastFrameNanos, meanGapNanos) / 2);
      double scale = Math.max(1, LONE_FLOW_SCALE * flow.backlogBytes / backlogBytes());
      if (nowNanos - pool.arrivalNanos(frame)
          >= Math.max(targetNanos, (long) (scale * usualNanos))) {
        long intervalNanos = Math.max(rttNanos - usualNanos + targetNanos, 2 * targetNanos);
        long responseNanos = Math.max(intervalNanos, (long) (scale * rttNanos));
        return flow.onAboveTarget(intervalNanos, responseNanos, nowNanos);
      }
    }
    flow.onBelowTarget();
    return false;
  }

  private void readSettings(Tree tree) {
    leastFrameNanos = frameBytes * 8_000_000_000L / Math.max(1, tree.ceilingBps(session));
    Duration rtt = tree.treatment(session).queue().rtt();
    rttNanos = rtt.isZero() ? DEFAULT_RTT_NANOS : rtt.toNanos();
  }

  private boolean mark(int frame) {
    boolean isMarked = owner().store.mark(frame);
    if (isMarked) {
      owner().events.onMarked(session);
    }
    return isMarked;
  }

  private CodelFlow flowFor(int bucket) {
    boolean isOwnListed = own.nextInList != null;
    if (isOwnListed && own.bucket == bucket) {
      return own;
    }
    CodelFlow flow = listedFlows > (isOwnListed ? 1 : 0) ? flows.find(this, bucket) : null;
    if (flow != null) {
      return flow;
    }
    flow = !isOwnListed ? own : isOwnShared ? null : flows.lend(this, bucket, listedFlows - 1);
    if (flow == null) {
      isOwnShared = true;
      return own;
    }
    flow.open(bucket, frameBytes);
    newFlows = FlowLists.append(newFlows, flow);
    listedFlows++;
    return flow;
  }

  /** The flow that has both a frame and credit. The queue must not be empty. */
  private CodelFlow flowInTurn() {
    while (true) {
      CodelFlow flow = FlowLists.first(requireNonNull(newFlows != null ? newFlows : oldFlows));
      if (flow.deficitBytes > 0 && !flow.isEmpty()) {
        return flow;
      }
      // An emptied new flow takes a turn among the old, or it could stay new for ever.
      boolean staysListed = newFlows != null || flow.deficitBytes <= 0;
      if (flow.deficitBytes <= 0) {
        flow.deficitBytes += frameBytes;
      }
      unlistFirst();
      if (staysListed) {
        oldFlows = FlowLists.append(oldFlows, flow);
      } else {
        retire(flow);
      }
    }
  }

  private int removeOldest(CodelFlow flow, int mostBytes) {
    inRun = null;
    int frame = flow.removeOldest(pool, mostBytes);
    flow.backlogBytes -= pool.costBytes(frame);
    countOut(frame);
    while (cells() == 0 && listedFlows > 0) {
      retire(unlistFirst());
    }
    return frame;
  }

  private CodelFlow unlistFirst() {
    CodelFlow list = requireNonNull(newFlows != null ? newFlows : oldFlows);
    CodelFlow first = FlowLists.first(list);
    if (newFlows != null) {
      newFlows = FlowLists.removeFirst(list);
    } else {
      oldFlows = FlowLists.removeFirst(list);
    }
    return first;
  }

  private void retire(CodelFlow flow) {
    listedFlows--;
    if (flow == own) {
      isOwnShared = false;
      return;
    }
    if (flow == fattest) {
      fattest = own;
    }
    flows.takeBack(this, flow);
  }

  private void searchFattest(@Nullable CodelFlow list) {
    CodelFlow flow = list;
    for (int i = 0; flow != null && i < SEARCHED_FLOWS; i++) {
      if (flow.backlogBytes > fattest.backlogBytes) {
        fattest = flow;
      }
      flow = flow.nextInList == list ? null : flow.nextInList;
    }
  }
}
