package weir.shape;

import static weir.policy.Outline.NO_NODE;
import static weir.queue.FramePool.NO_FRAME;

import weir.frame.Frame;
import weir.frame.Headers;
import weir.queue.FramePool;
import weir.queue.Queues;

/**
 * Empties a queue, classifies its frames by the plan in force, and puts each where it now belongs.
 *
 * <p>A short queue is moved in one call. A long one is moved frame by frame, one at a time: it is
 * taken out of service and emptied into the transit queue, and its frames are then sorted from
 * there. All the while they can be shed like any others, if the pool is full.
 */
final class QueueMover {
  static final int SHORT_FRAMES = 32;

  private final PolicyState state;
  private final Dispatcher dispatcher;
  private final TxLedger ledger;
  private final FramePool pool;
  private final int[] shortQueue = new int[SHORT_FRAMES];
  private final Frame view = new Frame();
  private final Headers headers = new Headers();

  /** Where the long queue's newest frame is: in that queue, and later in transit. */
  private Queues tail;

  private int tailNode = NO_NODE;

  QueueMover(PolicyState state, Dispatcher dispatcher, TxLedger ledger, FramePool pool) {
    this.state = state;
    this.dispatcher = dispatcher;
    this.ledger = ledger;
    this.pool = pool;
    tail = state.queues;
  }

  void moveShort(Queues queues, int node, long nowNanos) {
    withdraw(queues, node);
    int frames = 0;
    while (!queues.isEmpty(node)) {
      shortQueue[frames++] = queues.evacuate(node);
    }
    for (int i = 0; i < frames; i++) {
      deliver(shortQueue[i], nowNanos);
    }
  }

  /** Starts on a long queue. Frames lost in transit will count for {@code owner}. */
  void startLong(Queues queues, int node, int owner) {
    withdraw(queues, node);
    state.withheldNode = queues.equals(state.queues) ? node : NO_NODE;
    state.transitOwner = owner;
    tail = queues;
    tailNode = node;
  }

  /** Moves a frame of the long queue one step on. Returns false when none is left. */
  boolean moveOne(long nowNanos) {
    int transitNode = state.queues.transitNode();
    int frame = tail.evacuate(tailNode);
    if (tailNode == transitNode) {
      if (frame != NO_FRAME) {
        deliver(frame, nowNanos);
      }
      return frame != NO_FRAME;
    }
    if (frame != NO_FRAME) {
      state.queues.restore(transitNode, frame, headers, pool.costBytes(frame));
    }
    if (tail.isEmpty(tailNode)) {
      state.withheldNode = NO_NODE;
      tail = state.queues;
      tailNode = transitNode;
    }
    return true;
  }

  /** Puts an arrival behind the long queue's frames. */
  void append(Frame frame, Headers frameHeaders, int costBytes, long nowNanos) {
    tail.add(tailNode, frame, frameHeaders, costBytes, nowNanos);
  }

  private void withdraw(Queues queues, int node) {
    if (queues.equals(state.queues) && state.isScheduled(node)) {
      dispatcher.withdraw(node);
    }
  }

  private void deliver(int frame, long nowNanos) {
    headers.parse(pool.readHeaders(frame, view));
    int costBytes = state.costBytes(view.lengthBytes(), headers);
    if (state.isExempt(headers) && ledger.makeRoomForQueued(nowNanos)) {
      ledger.sendQueued(state.counters.exemptNode(), frame);
      return;
    }
    int session = state.classifier.session(headers, state.direction);
    int node = state.queueNode(session, headers, nowNanos);
    if (state.isObserving && ledger.makeRoomForQueued(nowNanos)) {
      ledger.sendQueued(node, frame);
    } else {
      dispatcher.restore(node, frame, headers, costBytes);
    }
  }
}
