package weir.shape;

import static weir.queue.FramePool.NO_FRAME;

import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Headers;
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
  private final TxLedger outbox;
  private PolicyState sessions;
  private int queuedSinceDrain;

  /** While frames are queued: the link time before which none of them may start. */
  private long readyNanos;

  Dispatcher(PolicyState sessions, FramePool pool, Pacer pacer, TxLedger outbox) {
    this.sessions = sessions;
    this.pool = pool;
    this.pacer = pacer;
    this.outbox = outbox;
  }

  void serve(PolicyState newSessions) {
    sessions = newSessions;
    pacer.setRate(sessions.tree.linkBps());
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
    if (sessions.queues.maySkip(session) && pacer.hasCome(pacer.cursorNanos())) {
      long startNanos = sessions.scheduler.capsOpenNanos(session, pacer.cursorNanos());
      if (isFreeAt(startNanos) && outbox.makeRoom(nowNanos)) {
        pass(session, costBytes, startNanos);
        outbox.send(session, frame);
        return;
      }
    }
    boolean wasIdle = sessions.queues.isEmpty(session);
    boolean hadBacklog = hasBacklog();
    if (sessions.queues.add(session, frame, headers, costBytes, nowNanos)) {
      queuedSinceDrain++;
      onQueued(session, costBytes, wasIdle, hadBacklog);
    }
  }

  /**
   * Whether a super-frame could pass. It must also have ended by now, paid for out of the catch-up
   * time, so that it adds nothing to a cap's allowance and holds up nobody.
   */
  boolean mayPassWhole(int session, int costBytes) {
    long takesNanos = costBytes * Pacer.BIT_NANOS_PER_BYTE / sessions.tree.ceilingBps(session);
    return takesNanos <= MAX_WHOLE_NANOS
        && sessions.queues.maySkip(session)
        && pacer.hasCome(pacer.cursorNanos())
        && isFreeAt(sessions.scheduler.capsOpenNanos(session, pacer.cursorNanos()) + takesNanos);
  }

  /** Charges for a super-frame that {@link #mayPassWhole}. */
  void chargeWhole(int session, int costBytes) {
    pass(session, costBytes, sessions.scheduler.capsOpenNanos(session, pacer.cursorNanos()));
  }

  /** Queues a frame that was waiting under the plan before. */
  void restore(int session, int frame, Headers headers, int costBytes) {
    boolean wasIdle = sessions.queues.isEmpty(session);
    boolean hadBacklog = hasBacklog();
    sessions.queues.restore(session, frame, headers, costBytes);
    onQueued(session, costBytes, wasIdle, hadBacklog);
  }

  /** Sends what is due. Returns what {@link Forwarder#drain} does. */
  long drain(long nowNanos) {
    long waitNanos = takeDue(nowNanos);
    outbox.flush(nowNanos);
    return outbox.pendingFrames() > 0 ? Math.min(waitNanos, TxLedger.RETRY_NANOS) : waitNanos;
  }

  private long takeDue(long nowNanos) {
    int steps = STEPS_PER_TURN + queuedSinceDrain;
    queuedSinceDrain = 0;
    while (hasBacklog() && pacer.hasCome(pacer.cursorNanos())) {
      if (steps-- == 0) {
        return 0;
      }
      if (!outbox.makeRoomForQueued(nowNanos)) {
        return TxLedger.RETRY_NANOS;
      }
      int session = sessions.scheduler.next(pacer.cursorNanos());
      if (session != Scheduler.NONE) {
        readyNanos = pacer.cursorNanos();
        sessions.fetchForeseen();
        sendNext(session, nowNanos);
      } else {
        readyNanos = sessions.scheduler.wakeNanos();
        if (!pacer.hasCome(readyNanos)) {
          return pacer.waitNanos(readyNanos);
        }
        pacer.idleUntil(readyNanos);
      }
    }
    // The scheduler has not seen the latest arrivals, so it is asked as soon as the link is free.
    return hasBacklog() ? pacer.waitNanos(pacer.cursorNanos()) : Forwarder.IDLE;
  }

  private boolean hasBacklog() {
    return sessions.queues.frames() > 0;
  }

  private boolean isFreeAt(long linkNanos) {
    return pacer.hasCome(linkNanos) && (!hasBacklog() || readyNanos - linkNanos > 0);
  }

  private void pass(int session, int costBytes, long startNanos) {
    pacer.idleUntil(startNanos);
    sessions.scheduler.onPassed(session, costBytes, startNanos);
    pacer.charge(costBytes);
  }

  private void onQueued(int session, int costBytes, boolean wasIdle, boolean hadBacklog) {
    long eventNanos = pacer.eventNanos();
    if (!hadBacklog || (wasIdle && readyNanos - eventNanos > 0)) {
      long openNanos = sessions.scheduler.capsOpenNanos(session, eventNanos);
      readyNanos = hadBacklog && readyNanos - openNanos < 0 ? readyNanos : openNanos;
    }
    sessions.counts.addQueued(session, costBytes);
    sessions.scheduler.onArrival(session, costBytes, eventNanos);
  }

  private void sendNext(int session, long nowNanos) {
    int frame = sessions.queues.take(session, nowNanos);
    if (frame == NO_FRAME) {
      return;
    }
    int costBytes = pool.costBytes(frame);
    sessions.counts.addQueued(session, -costBytes);
    sessions.scheduler.onSent(session, costBytes, pacer.cursorNanos());
    pacer.charge(costBytes);
    outbox.sendQueued(session, frame);
  }
}
