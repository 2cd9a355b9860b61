package weir.queue;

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
 * <p>A lone flow has nobody to take turns with, and its frames are in the queue's own list, so that
 * serving it reads one object. They move to the {@link FlowTurns} when a second flow comes.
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

  private static final short SEVERAL = -1;

  private final FlowTurns turns;

  // Floats and ints, because at each frame the whole object has to be fetched from memory.
  private float leastFrameNanos;
  private float rttNanos;
  private int meanGapNanos;
  private long lastTakeNanos;

  // Of the lone flow.
  private short bucket;
  private int deficitBytes;
  private boolean isNew;

  /** Whether the own flow of the turns holds its CoDel. Until it is above target it needs none. */
  private boolean hasCodel;

  FqCodelQueue(FramePool pool, FlowTable flows) {
    super(pool);
    turns = new FlowTurns(flows);
  }

  @Override
  QueueType type() {
    return QueueType.FQ_CODEL;
  }

  @Override
  void assign(Queues owner, int session) {
    super.assign(owner, session);
    rttNanos = UNREAD;
  }

  @Override
  void close() {
    super.close();
    meanGapNanos = 0;
  }

  @Override
  @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos) {
    shedFor(costBytes);
    return null;
  }

  @Override
  void append(int frame, Headers headers) {
    int frameBucket = headers.flowHash(owner().seed) & (BUCKETS - 1);
    if (cells() == 0) {
      lastTakeNanos = pool.arrivalNanos(frame);
      bucket = (short) frameBucket;
      deficitBytes = frameBytes();
      isNew = true;
      hasCodel = false;
    }
    if (frameBucket == bucket) {
      append(pool, frame);
    } else {
      beginTurns();
      turns.append(pool, frame, frameBucket, frameBytes());
    }
    countIn(frame);
  }

  @Override
  int take(int mostBytes, long nowNanos) {
    boolean isSameInstant = nowNanos == lastTakeNanos;
    measureGap(nowNanos);
    while (cells() > 0) {
      int frame =
          bucket == SEVERAL
              ? takeInTurn(isSameInstant, mostBytes, nowNanos)
              : takeAlone(mostBytes, nowNanos);
      if (frame != NO_FRAME) {
        return frame;
      }
    }
    return NO_FRAME;
  }

  @Override
  int shed(int mostBytes) {
    return bucket == SEVERAL
        ? removeOldest(turns.fattest(backlogBytes(), frameBytes()), mostBytes)
        : countOut(removeOldest(pool, mostBytes));
  }

  @Override
  int peek() {
    return bucket == SEVERAL ? turns.next(false, frameBytes()).oldest() : oldest();
  }

  @Override
  boolean knowsHead() {
    return false;
  }

  @Override
  boolean allMatch(IntPredicate test) {
    return bucket == SEVERAL ? turns.allMatch(pool, test) : allMatch(pool, test);
  }

  @Override
  long fetch() {
    return super.fetch() + (turns == null ? 0 : 1);
  }

  @Override
  int guessHead() {
    return bucket == SEVERAL ? turns.likelyNext().oldest() : oldest();
  }

  private int takeAlone(int mostBytes, long nowNanos) {
    while (deficitBytes <= 0) {
      deficitBytes += frameBytes();
      isNew = false;
    }
    boolean signals = shouldSignal(null, oldest(), backlogBytes(), nowNanos);
    int frame = countOut(removeOldest(pool, signals ? ONE_SEGMENT : mostBytes));
    if (signals && !markOrDrop(frame)) {
      return NO_FRAME;
    }
    deficitBytes -= pool.costBytes(frame);
    return frame;
  }

  private int takeInTurn(boolean isSameInstant, int mostBytes, long nowNanos) {
    CodelFlow flow = turns.next(isSameInstant, frameBytes());
    boolean signals = shouldSignal(flow, flow.oldest(), flow.backlogBytes, nowNanos);
    int frame = removeOldest(flow, signals ? ONE_SEGMENT : mostBytes);
    if (signals && !markOrDrop(frame)) {
      return NO_FRAME;
    }
    turns.charge(pool, flow, frame);
    if (turns.isOwnAlone()) {
      endTurns();
    }
    return frame;
  }

  private int removeOldest(CodelFlow flow, int mostBytes) {
    int frame = countOut(turns.removeOldest(pool, flow, mostBytes));
    if (cells() == 0) {
      turns.end();
    }
    return frame;
  }

  private void beginTurns() {
    if (bucket != SEVERAL) {
      CodelFlow own = loneCodel();
      own.takeAll(this);
      own.backlogBytes = (int) backlogBytes();
      own.deficitBytes = deficitBytes;
      turns.begin(isNew);
      bucket = SEVERAL;
    }
  }

  private void endTurns() {
    CodelFlow own = turns.own;
    takeAll(own);
    own.backlogBytes = 0;
    deficitBytes = own.deficitBytes;
    bucket = (short) own.bucket;
    isNew = false;
    turns.end();
  }

  private CodelFlow loneCodel() {
    if (!hasCodel) {
      hasCodel = true;
      turns.own.open(bucket, deficitBytes);
    }
    return turns.own;
  }

  private void measureGap(long nowNanos) {
    int gapNanos = (int) Math.min(Math.max(0, nowNanos - lastTakeNanos), LONGEST_GAP_NANOS);
    meanGapNanos = meanGapNanos == 0 ? gapNanos : meanGapNanos + ((gapNanos - meanGapNanos) >> 3);
    lastTakeNanos = nowNanos;
  }

  /** Runs the CoDel of a flow, or with null that of the lone one. */
  private boolean shouldSignal(@Nullable CodelFlow flow, int head, long flowBytes, long nowNanos) {
    if (flowBytes > frameBytes()) {
      if (rttNanos == UNREAD) {
        readSettings(owner().tree());
      }
      long waitedNanos = nowNanos - pool.arrivalNanos(head);
      if (waitedNanos >= (long) rttNanos / TARGETS_IN_RTT
          && flowBytes - pool.headCostBytes(head) > frameBytes()) {
        return shouldSignalAfter(waitedNanos, flow, flowBytes, nowNanos);
      }
    }
    onBelowTarget(flow);
    return false;
  }

  private boolean shouldSignalAfter(
      long waitedNanos, @Nullable CodelFlow flow, long flowBytes, long nowNanos) {
    long roundTripNanos = (long) rttNanos;
    long usualNanos = roundTripNanos / TARGETS_IN_RTT;
    // A target below the time of a frame could never be met. That time is measured as well as
    // known from the caps, because a session on a crowded link is slower than its caps.
    long targetNanos = Math.max(usualNanos, 3 * Math.max((long) leastFrameNanos, meanGapNanos) / 2);
    double scale = Math.max(1, LONE_FLOW_SCALE * flowBytes / backlogBytes());
    if (waitedNanos < Math.max(targetNanos, (long) (scale * usualNanos))) {
      onBelowTarget(flow);
      return false;
    }
    long intervalNanos = Math.max(roundTripNanos - usualNanos + targetNanos, 2 * targetNanos);
    long responseNanos = Math.max(intervalNanos, (long) (scale * roundTripNanos));
    return (flow == null ? loneCodel() : flow)
        .onAboveTarget(intervalNanos, responseNanos, nowNanos);
  }

  private void onBelowTarget(@Nullable CodelFlow flow) {
    if (flow != null) {
      flow.onBelowTarget();
    } else if (hasCodel) {
      turns.own.onBelowTarget();
    }
  }

  private void readSettings(Tree tree) {
    leastFrameNanos = frameBytes() * 8e9f / Math.max(1, tree.ceilingBps(session));
    Duration rtt = tree.treatment(session).queue().rtt();
    rttNanos = (float) (rtt.isZero() ? DEFAULT_RTT_NANOS : rtt.toNanos());
  }

  /** Returns whether the frame was marked, and so may still be sent. */
  private boolean markOrDrop(int frame) {
    boolean isMarked = owner().store.mark(frame);
    if (isMarked) {
      owner().events.onMarked(session);
    } else {
      drop(frame, DropReason.CODEL);
    }
    return isMarked;
  }

  private int frameBytes() {
    return owner().frameBytes;
  }
}
