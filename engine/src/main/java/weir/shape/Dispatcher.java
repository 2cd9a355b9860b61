package weir.shape;

import static weir.queue.FramePool.NO_FRAME;

import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.queue.FramePool;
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
  /**
   * Steps in one turn, beyond one for each frame queued since the last. Then reading has its go.
   */
  private static final int STEPS_PER_TURN = 256;

  private final FramePool pool;
  private final Pacer pacer;
  private final TxLedger ledger;
  private final Overload overload;
  private final MinimumCredit minimums;
  private final RunLengths runs;
  private PolicyState state;
  private int queuedSinceDrain;

  /** While frames are queued: the link time before which none of them may start. */
  private long readyNanos;

  /** The same, but an arrival counts from when it came, and not from how far the link trails. */
  private long dueNanos;

  Dispatcher(PolicyState state, FramePool pool, Pacer pacer, TxLedger ledger, Overload overload) {
    this.state = state;
    this.overload = overload;
    runs = new RunLengths(pool, pacer);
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
    setReady(pacer.eventNanos());
  }

  /** Begins a turn. */
  void advance(long nowNanos) {
    overload.advance(nowNanos);
    if (hasBacklog()) {
      pacer.advance(nowNanos, dueNanos);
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

  /**
   * Whether a super-frame could pass. It must also have ended by now, paid for out of the catch-up
   * time, so that it adds nothing to a cap's allowance and holds up nobody.
   */
  boolean mayPassWhole(int session, int costBytes) {
    long takesNanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / state.tree.ceilingBps(session);
    return takesNanos <= RunLengths.LONGEST_NANOS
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
    setReady(pacer.eventNanos());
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
      runs.reset();
      waitNanos = takeDue(nowNanos);
      if (waitNanos > 0 && hasBacklog() && runs.isWorthLingering()) {
        pacer.linger(runs.nextRunNanos(), readyNanos);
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
          overload.onWorkersLate();
        }
        return TxLedger.RETRY_NANOS;
      }
      int session = state.scheduler.next(pacer.cursorNanos());
      if (session != Scheduler.NONE) {
        setReady(pacer.cursorNanos());
        state.fetchForeseen();
        sendNext(session, nowNanos);
        if (runs.nextRunNanos() > 0 && hasBacklog()) {
          setReady(state.scheduler.capsOpenNanos(session, pacer.cursorNanos()));
          if (!pacer.hasCome(readyNanos + runs.nextRunNanos())) { // It would have to be cut.
            overload.onDrained();
            return pacer.waitNanos(readyNanos + runs.nextRunNanos());
          }
        }
      } else {
        setReady(state.scheduler.wakeNanos());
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

  private boolean mayPass(int session) {
    return state.queues.maySkip(session)
        && pacer.hasCome(pacer.cursorNanos())
        && !overload.isBehind();
  }

  private void setReady(long linkNanos) {
    readyNanos = linkNanos;
    dueNanos = linkNanos;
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
      long arrivalDueNanos = pacer.notBeforePresent(openNanos);
      dueNanos = hadBacklog && dueNanos - arrivalDueNanos < 0 ? dueNanos : arrivalDueNanos;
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

    int frame = state.queues.take(session, runs.stepBytes(session, state), nowNanos);
    if (frame == NO_FRAME) {
      return;
    }
    int costBytes = pool.costBytes(frame);
    state.scheduler.onSent(session, costBytes, pacer.cursorNanos());
    pacer.charge(costBytes);
    runs.onTaken(session, frame, state);
    send(session, frame, costBytes, nowNanos);
  }

  private void send(int session, int frame, int costBytes, long nowNanos) {
    state.counters.addQueued(session, -costBytes);
    state.farBehind.onSent(session, nowNanos - pool.arrivalNanos(frame), state.queues);
    ledger.sendQueued(session, frame);
  }
}
