package weir.shape;

import static weir.queue.FramePool.NO_FRAME;

import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.queue.FramePool;
import weir.queue.Run;
import weir.queue.Segmentation;
import weir.schedule.Scheduler;

/**
 * Decides when a session's frame leaves, and keeps queues, scheduler and pacer in step.
 *
 * <p>Most links are not full most of the time. A frame whose session is idle, whose caps are open
 * and that has nobody eligible ahead of it <em>passes</em>: it is charged and goes straight to the
 * egress, with no copy into the pool and no sorting. Every other frame is queued.
 */
final class Dispatcher {
  /** How long a super-frame may take at its session's highest rate and still go in one piece. */
  private static final long MAX_WHOLE_NANOS = 1_000_000;

  /**
   * While others wait, one step sends no more of a super-frame than takes this long at the
   * session's guaranteed rate. A loop cannot sleep for less, so no share is the less exact for it.
   */
  private static final long SHARED_STEP_NANOS = 100_000;

  /** It takes runs of this many segments, at 100 Mbit/s, to make lingering worth while. */
  private static final int LONG_RUN_SEGMENTS = 8;

  /**
   * Steps in one turn, beyond one for each frame queued since the last. Then reading has its go.
   */
  private static final int STEPS_PER_TURN = 256;

  private final FramePool pool;
  private final Pacer pacer;
  private final TxLedger ledger;
  private final Overload overload;
  private final MinimumCredit minimums;
  private PolicyState state;
  private int queuedSinceDrain;

  /** Whether this turn's last frame was cut from a super-frame that may leave in long runs. */
  private boolean hasSentSegment;

  /** If this turn's last frame ended a super-frame: how long the next one is likely to take. */
  private long nextRunNanos;

  /** While frames are queued: the link time before which none of them may start. */
  private long readyNanos;

  Dispatcher(PolicyState state, FramePool pool, Pacer pacer, TxLedger ledger, Overload overload) {
    this.state = state;
    this.overload = overload;
    minimums = new MinimumCredit(pacer);
    this.pool = pool;
    this.pacer = pacer;
    this.ledger = ledger;
  }

  void serve(PolicyState newState) {
    state = newState;
    pacer.setRate(state.tree.linkBps());
    pacer.stopLingering();
    minimums.clearClaims();
    readyNanos = pacer.eventNanos();
  }

  /** Begins a turn. */
  void advance(long nowNanos) {
    overload.advance(nowNanos);
    if (hasBacklog()) {
      pacer.advance(nowNanos, readyNanos);
    } else {
      pacer.advance(nowNanos);
    }
  }

  /** Passes or queues an ordinary frame. */
  void accept(int session, Frame frame, Headers headers, int costBytes, long nowNanos) {
    if (mayPass(session)) {
      long startNanos = state.scheduler.capsOpenNanos(session, pacer.cursorNanos());
      if (isFreeAt(startNanos) && ledger.makeRoom(nowNanos)) {
        pass(session, costBytes, startNanos);
        ledger.send(session, frame, costBytes);
        return;
      }
    }
    enqueue(session, frame, headers, costBytes, nowNanos);
  }

  void enqueue(int session, Frame frame, Headers headers, int costBytes, long nowNanos) {
    boolean wasIdle = state.queues.isEmpty(session);
    boolean hadBacklog = hasBacklog();
    if (state.queues.add(session, frame, headers, costBytes, nowNanos)) {
      pacer.stopLingering();
      onQueued(session, costBytes, wasIdle, hadBacklog, false);
    }
  }

  /** Queues a super-frame that the queue {@linkplain weir.queue.Queues#takesWhole takes whole}. */
  void enqueueWhole(
      int session, Frame frame, Headers headers, Segmentation segmentation, long nowNanos) {
    boolean wasIdle = state.queues.isEmpty(session);
    boolean hadBacklog = hasBacklog();
    state.queues.addWhole(session, frame, headers, segmentation, nowNanos);
    if (wasIdle) {
      pacer.stopLingering(); // Only more of the same bulk may wait for it.
    }
    onQueued(session, segmentation.costBytes, wasIdle, hadBacklog, true);
  }

  /** How many segments of this cost may leave in one piece. */
  int mostInRun(int session, int segmentCostBytes) {
    long bytes = bytesIn(MAX_WHOLE_NANOS, state.tree.ceilingBps(session));
    return (int) Math.max(1, bytes / segmentCostBytes);
  }

  /**
   * Whether a super-frame could pass. It must also have ended by now, paid for out of the catch-up
   * time, so that it adds nothing to a cap's allowance and holds up nobody.
   */
  boolean mayPassWhole(int session, int costBytes) {
    long takesNanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / state.tree.ceilingBps(session);
    return takesNanos <= MAX_WHOLE_NANOS
        && mayPass(session)
        && isFreeAt(state.scheduler.capsOpenNanos(session, pacer.cursorNanos()) + takesNanos);
  }

  /** Charges for a super-frame that {@link #mayPassWhole}. */
  void chargeWhole(int session, int costBytes) {
    pass(session, costBytes, state.scheduler.capsOpenNanos(session, pacer.cursorNanos()));
  }

  /** Queues a frame that was waiting under the plan before. */
  void restore(int session, int frame, Headers headers, int costBytes) {
    boolean wasIdle = state.queues.isEmpty(session);
    boolean hadBacklog = hasBacklog();
    state.queues.restore(session, frame, headers, costBytes);
    onQueued(session, pool.costBytes(frame), wasIdle, hadBacklog, pool.segments(frame) > 1);
  }

  /** Has a queue served that came over whole from the plan before. */
  void announce(int session) {
    long backlogBytes = state.queues.backlogBytes(session);
    readyNanos = pacer.eventNanos();
    state.counters.addQueued(session, backlogBytes);
    state.scheduler.onBacklog(session, backlogBytes, readyNanos);
  }

  /** Takes a backlog out of service. The caller must empty the queue. */
  void withdraw(int session) {
    long backlogBytes = state.queues.backlogBytes(session);
    state.counters.addQueued(session, -backlogBytes);
    state.scheduler.onDrop(session, Math.toIntExact(backlogBytes), pacer.eventNanos());
  }

  void dropQueued(DropReason reason) {
    for (int session = 0; hasBacklog(); ) {
      session = state.queues.nextBacklogged(session);
      withdraw(session);
      state.drop(session, state.queues.frames(session), reason);
      while (!state.queues.isEmpty(session)) {
        pool.release(state.queues.evacuate(session));
      }
    }
    ledger.dropBatch(reason);
  }

  /** Sends what is due. Returns what {@link Forwarder#drain} does. */
  long drain(long nowNanos) {
    long waitNanos = pacer.lingerLeftNanos();
    if (overload.putsOffSending()) {
      waitNanos = 0;
    } else if (waitNanos == 0) {
      hasSentSegment = false;
      nextRunNanos = 0;
      waitNanos = takeDue(nowNanos);
      if (waitNanos > 0 && hasBacklog() && isSendingRuns()) {
        pacer.linger(nextRunNanos, readyNanos);
        waitNanos = Math.max(waitNanos, pacer.lingerLeftNanos());
      }
    }
    ledger.flush(nowNanos);
    return ledger.pendingFrames() > 0 ? Math.min(waitNanos, TxLedger.RETRY_NANOS) : waitNanos;
  }

  private long takeDue(long nowNanos) {
    int steps = STEPS_PER_TURN + (overload.isBehind() ? 0 : queuedSinceDrain);
    queuedSinceDrain = 0;
    steps -= minimums.hasClaim() ? sendMinimums(nowNanos) : 0;
    while (hasBacklog() && pacer.hasCome(pacer.cursorNanos())) {
      if (steps-- == 0) {
        return 0;
      }
      if (!ledger.makeRoomForQueued(nowNanos)) {
        if (ledger.areWorkersBehind()) {
          overload.onBehind();
        }
        return TxLedger.RETRY_NANOS;
      }
      int session = state.scheduler.next(pacer.cursorNanos());
      if (session != Scheduler.NONE) {
        readyNanos = pacer.cursorNanos();
        if (pacer.trailNanos() < nextRunNanos) {
          overload.onDrained();
          return nextRunNanos - pacer.trailNanos(); // Then it can leave in one piece.
        }
        state.fetchForeseen();
        sendNext(session, nowNanos);
      } else {
        readyNanos = state.scheduler.wakeNanos();
        if (!pacer.hasCome(readyNanos)) {
          overload.onDrained();
          return pacer.waitNanos(readyNanos);
        }
        pacer.idleUntil(readyNanos);
      }
    }
    overload.onDrained();
    // The scheduler has not seen the latest arrivals, so it is asked as soon as the link is free.
    return hasBacklog() ? pacer.waitNanos(pacer.cursorNanos()) : Forwarder.IDLE;
  }

  /** Sends what the {@link MinimumCredit} covers, unseen by caps and pacer. Returns how often. */
  private int sendMinimums(long nowNanos) {
    int steps = 0;
    while (minimums.hasClaim() && ledger.makeRoomForQueued(nowNanos)) {
      int session = minimums.takeClaim();
      while (steps < MinimumCredit.MOST_CLAIMS
          && !state.queues.isEmpty(session)
          && state.isScheduled(session)
          && minimums.hasCredit(session)
          && ledger.makeRoomForQueued(nowNanos)) {
        steps++;
        int frame = state.queues.take(session, nowNanos);
        if (frame != NO_FRAME) {
          minimums.spend(session, pool.costBytes(frame), state.tree);
          state.scheduler.onDrop(session, pool.costBytes(frame), pacer.eventNanos());
          send(session, frame, pool.costBytes(frame), nowNanos);
        }
      }
    }
    return steps;
  }

  /** Whether segments leave so fast that a longer sleep makes longer runs. */
  private boolean isSendingRuns() {
    return hasSentSegment && !promisesDelays();
  }

  private boolean promisesDelays() {
    Discipline discipline = state.plan.policy().discipline();
    return discipline == Discipline.QOS_FQ || discipline == Discipline.MK_WFQ;
  }

  private boolean mayPass(int session) {
    return state.queues.maySkip(session)
        && pacer.hasCome(pacer.cursorNanos())
        && !overload.isBehind();
  }

  private boolean hasBacklog() {
    return state.queues.frames() > 0;
  }

  private boolean isFreeAt(long linkNanos) {
    return pacer.hasCome(linkNanos) && (!hasBacklog() || readyNanos - linkNanos > 0);
  }

  private void pass(int session, int costBytes, long startNanos) {
    pacer.idleUntil(startNanos);
    state.scheduler.onPassed(session, costBytes, startNanos);
    pacer.charge(costBytes);
  }

  private void onQueued(
      int session, int costBytes, boolean wasIdle, boolean hadBacklog, boolean isSuperFrame) {
    queuedSinceDrain++;
    if (state.isChanging && !state.isScheduled(session)) {
      return;
    }
    long eventNanos = pacer.eventNanos();
    if (!hadBacklog || (wasIdle && readyNanos - eventNanos > 0)) {
      long openNanos = state.scheduler.capsOpenNanos(session, eventNanos);
      readyNanos = hadBacklog && readyNanos - openNanos < 0 ? readyNanos : openNanos;
    }
    state.counters.addQueued(session, costBytes);
    if (isSuperFrame) {
      state.scheduler.onBacklog(session, costBytes, eventNanos);
    } else {
      state.scheduler.onArrival(session, costBytes, eventNanos);
    }
    if (overload.isBehind()) {
      minimums.onQueued(session, state.tree);
    }
  }

  private void sendNext(int session, long nowNanos) {
    boolean hasSuperFrames = !pool.superFrames().isEmpty();
    int frame = state.queues.take(session, hasSuperFrames ? stepBytes(session) : 0, nowNanos);
    if (frame == NO_FRAME) {
      return;
    }
    int costBytes = pool.costBytes(frame);
    state.scheduler.onSent(session, costBytes, pacer.cursorNanos());
    pacer.charge(costBytes);
    hasSentSegment = hasSuperFrames && isOfLongRun(pool.run(frame));
    nextRunNanos = hasSentSegment ? nextRunNanos(session, frame) : 0;
    send(session, frame, costBytes, nowNanos);
  }

  private void send(int session, int frame, int costBytes, long nowNanos) {
    state.counters.addQueued(session, -costBytes);
    state.farBehind.onSent(session, nowNanos - pool.arrivalNanos(frame), state.queues);
    ledger.sendQueued(session, frame);
  }

  /**
   * How much of a super-frame the session may send in one step of the scheduler. Like one that
   * passes whole, it must have ended by now.
   */
  private int stepBytes(int session) {
    if (promisesDelays()) {
      return 0;
    }
    long dueBytes = bytesIn(pacer.trailNanos(), state.tree.ceilingBps(session));
    if (dueBytes > state.tree.frameBytes() && !isAlone(session)) {
      dueBytes = Math.min(dueBytes, bytesIn(SHARED_STEP_NANOS, state.tree.guaranteedBps(session)));
    }
    return (int) Math.min(dueBytes, Integer.MAX_VALUE);
  }

  /** Zero unless it is worth waiting for, and nobody else would wait. */
  private long nextRunNanos(int session, int frame) {
    if (Run.frame(pool.run(frame)) != frame || !isAlone(session) || promisesDelays()) {
      return 0;
    }
    long costBytes = pool.lengthBytes(frame) * 17L / 16; // With its segments' headers.
    long nanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / state.tree.ceilingBps(session);
    return nanos <= Math.min(MAX_WHOLE_NANOS, pacer.longestLingerNanos()) ? nanos : 0;
  }

  private boolean isAlone(int session) {
    return state.queues.frames(session) == state.queues.frames();
  }

  private boolean isOfLongRun(long run) {
    return Run.isCut(run) && pool.superFrames().mostInRun(Run.frame(run)) >= LONG_RUN_SEGMENTS;
  }

  private static long bytesIn(long nanos, long rateBps) {
    return (long) ((double) nanos * rateBps / Pacer.BIT_NANOS_PER_BYTE);
  }
}
