package weir.queue;

import static java.util.Objects.requireNonNull;
import static weir.queue.FramePool.NO_FRAME;

import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Headers;
import weir.policy.Treatment.Mk;
import weir.policy.Tree;

/**
 * A FIFO with (m,k)-firm deadlines (Koubaa and Song, "(m,k)-WFQ: Integrating (m,k)-Firm Real-Time
 * Constraints into Guaranteed-Rate Networks").
 *
 * <p>Every arrival is marked mandatory or optional. An optional frame that would be late is
 * dropped; a mandatory one never is, and makes its session urgent. Fates are recorded in order of
 * arrival, so a frame's note holds its mark and how many arrivals were refused just before it.
 */
final class MkQueue extends FifoQueue {
  private static final int OPTIONAL = 1;

  private int m;
  private int k;
  private long pattern;
  private long mandatoryDscps;
  private long deadlineNanos;
  private long optionalDeadlineNanos;
  private double linkNanosPerByte;

  private int mandatoryFrames;
  private int refusedSinceNewest;
  private boolean isArrivalOptional;

  MkQueue(FramePool pool) {
    super(pool);
  }

  @Override
  QueueType type() {
    return QueueType.MK;
  }

  @Override
  void assign(Queues owner, int session) {
    super.assign(owner, session);
    Tree tree = owner.tree();
    Mk mk = requireNonNull(tree.treatment(session).mk());
    m = mk.m();
    k = mk.k();
    pattern = mk.pattern();
    mandatoryDscps = 0;
    for (int i = 0; i < mk.mandatoryDscps().size(); i++) {
      mandatoryDscps |= 1L << mk.mandatoryDscps().get(i);
    }
    deadlineNanos = mk.deadline().toNanos();
    optionalDeadlineNanos = mk.optionalDeadline().toNanos();
    linkNanosPerByte = 8e9 / tree.linkBps();
  }

  @Override
  void close() {
    super.close();
    refusedSinceNewest = 0;
  }

  @Override
  @Nullable DropReason admit(int costBytes, Headers headers, long nowNanos) {
    isArrivalOptional = !markNext(headers.dscp());
    dropStale(nowNanos);
    trim();
    if (isArrivalOptional && optionalDeadlineNanos == 0) {
      return DropReason.STALE;
    }
    // Half of the queue is kept for mandatory frames.
    boolean yields = isArrivalOptional && (m > 0 || mandatoryDscps != 0);
    return fits(costBytes, yields ? limitBytes() / 2 : limitBytes()) ? null : DropReason.QUEUE_FULL;
  }

  @Override
  void onRefused() {
    isArrivalOptional = false;
    refusedSinceNewest++;
    recordRefusalsIfEmpty();
  }

  @Override
  void append(int frame, Headers headers) {
    int mark = isArrivalOptional ? OPTIONAL : pool.note(frame) & OPTIONAL;
    pool.setNote(frame, refusedSinceNewest << 1 | mark);
    isArrivalOptional = false;
    refusedSinceNewest = 0;
    mandatoryFrames += mark == OPTIONAL ? 0 : pool.segments(frame);
    super.append(frame, headers);
  }

  @Override
  int take(int mostBytes, long nowNanos) {
    dropStale(nowNanos);
    if (isEmpty()) {
      return NO_FRAME;
    }
    boolean isOnTime = !isLate(peek(), deadlineNanos, nowNanos);
    if (!isOnTime && !isOptional(peek())) {
      owner().events.onMandatoryLate(session);
    }
    return leave(isOnTime);
  }

  @Override
  int shed(int mostBytes) {
    return leave(false);
  }

  @Override
  int evacuate() {
    int frame = removeOldest(ALL_SEGMENTS);
    mandatoryFrames -= isOptional(frame) ? 0 : pool.segments(frame);
    return frame;
  }

  @Override
  boolean isUrgent() {
    return mandatoryFrames > 0;
  }

  private boolean markNext(int dscp) {
    if (mandatoryDscps != 0) {
      return dscp != Headers.ABSENT && (mandatoryDscps >>> dscp & 1) != 0;
    }
    byte[] positions = owner().mkWindows.position;
    int position = positions[session] % k;
    positions[session] = (byte) (position + 1);
    return (pattern >>> position & 1) != 0;
  }

  private void dropStale(long nowNanos) {
    while (!isEmpty() && isOptional(peek()) && isLate(peek(), optionalDeadlineNanos, nowNanos)) {
      drop(shed(ONE_SEGMENT), DropReason.STALE);
    }
  }

  private boolean isOptional(int frame) {
    return (pool.note(frame) & OPTIONAL) != 0;
  }

  private boolean isLate(int frame, long allowedNanos, long nowNanos) {
    long waitedNanos = nowNanos - pool.arrivalNanos(frame);
    return waitedNanos + pool.headCostBytes(frame) * linkNanosPerByte > allowedNanos;
  }

  private int leave(boolean isOnTime) {
    int frame = removeOldest(ONE_SEGMENT);
    mandatoryFrames -= isOptional(frame) ? 0 : 1;
    recordMisses(pool.note(frame) >>> 1);
    recordFate(isOnTime);
    recordRefusalsIfEmpty();
    return frame;
  }

  private void recordRefusalsIfEmpty() {
    if (isEmpty()) {
      recordMisses(refusedSinceNewest);
      refusedSinceNewest = 0;
    }
  }

  private void recordMisses(int count) {
    for (int i = 0; i < count; i++) {
      recordFate(false);
    }
  }

  private void recordFate(boolean isOnTime) {
    long[] misses = owner().mkWindows.misses;
    misses[session] = misses[session] << 1 | (isOnTime ? 0 : 1);
    owner().events.onWindow(session, k - Long.bitCount(misses[session] & -1L >>> (64 - k)) < m);
  }
}
