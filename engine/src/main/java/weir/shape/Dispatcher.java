package weir.shape;

import static weir.queue.FramePool.NO_FRAME;

import weir.frame.Coalescer;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.queue.FramePool;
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
   * Steps in one turn, beyond one for each frame queued since the last. Then reading has its go.
   */
  private static final int STEPS_PER_TURN = 256;

  private final FramePool pool;
  private final Pacer pacer;
  private final TxLedger ledger;
  private PolicyState state;
  private int queuedSinceDrain;

  /** Whether this turn's last frame was a segment that could be joined to others. */
  private boolean hasSentSegment;

  /** While frames are queued: the link time before which none of them may start. */
  private long readyNanos;

  Dispatcher(PolicyState state, FramePool pool, Pacer pacer, TxLedger ledger) {
    this.state = state;
    this.pool = pool;
    this.pacer = pacer;
    this.ledger = ledger;
  }

  void serve(PolicyState newState) {
    state = newState;
    pacer.setRate(state.tree.linkBps());
    pacer.stopLingering();
    readyNanos = pacer.eventNanos();
  }

  /** Begins a turn. */
  void advance(long nowNanos) {
    if (hasBacklog()) {
      pacer.advance(nowNanos, readyNanos);
    } else {
      pacer.advance(nowNanos);
    }
  }

  /** Passes or queues an ordinary frame. */
  void accept(int session, Frame frame, Headers headers, int costBytes, long nowNanos) {
    if (state.queues.maySkip(session) && pacer.hasCome(pacer.cursorNanos())) {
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
      queuedSinceDrain++;
      if (wasIdle || !Coalescer.isJoinable(frame.offload())) {
        pacer.stopLingering(); // Only more of the same bulk may wait for it.
      }
      onQueued(session, costBytes, wasIdle, hadBacklog);
    }
  }

  /**
   * Whether a super-frame could pass. It must also have ended by now, paid for out of the catch-up
   * time, so that it adds nothing to a cap's allowance and holds up nobody.
   */
  boolean mayPassWhole(int session, int costBytes) {
    long takesNanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / state.tree.ceilingBps(session);
    return takesNanos <= MAX_WHOLE_NANOS
        && state.queues.maySkip(session)
        && pacer.hasCome(pacer.cursorNanos())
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
    onQueued(session, costBytes, wasIdle, hadBacklog);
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
    if (waitNanos == 0) {
      hasSentSegment = false;
      waitNanos = takeDue(nowNanos);
      if (waitNanos > 0 && hasBacklog() && isSendingRuns()) {
        pacer.linger();
        waitNanos = Math.max(waitNanos, pacer.lingerLeftNanos());
      }
    }
    ledger.flush(nowNanos);
    return ledger.pendingFrames() > 0 ? Math.min(waitNanos, TxLedger.RETRY_NANOS) : waitNanos;
  }

  private long takeDue(long nowNanos) {
    int steps = STEPS_PER_TURN + queuedSinceDrain;
    queuedSinceDrain = 0;
    while (hasBacklog() && pacer.hasCome(pacer.cursorNanos())) {
      if (steps-- == 0) {
        return 0;
      }
      if (!ledger.makeRoomForQueued(nowNanos)) {
        return TxLedger.RETRY_NANOS;
      }
      int session = state.scheduler.next(pacer.cursorNanos());
      if (session != Scheduler.NONE) {
        readyNanos = pacer.cursorNanos();
        state.fetchForeseen();
        sendNext(session, nowNanos);
      } else {
        readyNanos = state.scheduler.wakeNanos();
        if (!pacer.hasCome(readyNanos)) {
          return pacer.waitNanos(readyNanos);
        }
        pacer.idleUntil(readyNanos);
      }
    }
    // The scheduler has not seen the latest arrivals, so it is asked as soon as the link is free.
    return hasBacklog() ? pacer.waitNanos(pacer.cursorNanos()) : Forwarder.IDLE;
  }

  /**
   * Whether segments leave so fast that a longer sleep makes longer runs, and breaks no promise.
   */
  private boolean isSendingRuns() {
    Discipline discipline = state.plan.policy().discipline();
    return hasSentSegment && discipline != Discipline.QOS_FQ && discipline != Discipline.MK_WFQ;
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

  private void onQueued(int session, int costBytes, boolean wasIdle, boolean hadBacklog) {
    if (state.isChanging && !state.isScheduled(session)) {
      return;
    }
    long eventNanos = pacer.eventNanos();
    if (!hadBacklog || (wasIdle && readyNanos - eventNanos > 0)) {
      long openNanos = state.scheduler.capsOpenNanos(session, eventNanos);
      readyNanos = hadBacklog && readyNanos - openNanos < 0 ? readyNanos : openNanos;
    }
    state.counters.addQueued(session, costBytes);
    state.scheduler.onArrival(session, costBytes, eventNanos);
  }

  private void sendNext(int session, long nowNanos) {
    int frame = state.queues.take(session, nowNanos);
    if (frame == NO_FRAME) {
      return;
    }
    int costBytes = pool.costBytes(frame);
    state.counters.addQueued(session, -costBytes);
    state.scheduler.onSent(session, costBytes, pacer.cursorNanos());
    pacer.charge(costBytes);
    state.overload.onSent(session, nowNanos - pool.arrivalNanos(frame), state.queues);
    hasSentSegment = Coalescer.isJoinable(pool.offload(frame));
    ledger.sendQueued(session, frame);
  }
}
