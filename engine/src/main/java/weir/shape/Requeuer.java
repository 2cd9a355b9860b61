package weir.shape;

import static weir.policy.Outline.NO_NODE;
import static weir.shape.QueueMover.SHORT_FRAMES;

import java.util.function.IntPredicate;
import weir.classify.Classifier;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.queue.FramePool;
import weir.queue.Queues;

/**
 * Finds the queues that hold frames which a new plan wants elsewhere, and has them moved, a bounded
 * number of frames in each turn. A queue whose frames all stay is not disturbed.
 *
 * <p>No frame is overtaken, because meanwhile an arrival is classified by the old plan too. If that
 * leads to a queue whose frames have yet to move, they move first if they are few, and otherwise
 * the arrival joins them. Nobody else waits for them.
 *
 * <p>Unless its name says otherwise, a node here has its old number.
 */
final class Requeuer {
  /** In frames classified or moved: some tenths of a millisecond. */
  static final int WORK_PER_TURN = 512;

  /** Passing over this many idle nodes counts as one frame. */
  private static final int IDLE_NODES_PER_WORK = 32;

  /** Taking a backlog over costs several frames' worth, as a new scheduler's code is cold. */
  private static final int WORK_PER_BACKLOG = 4;

  /** A longer queue cannot be looked through in one step, so it is moved in any case. */
  private static final int MAX_SCANNED_FRAMES = 4_096;

  private final Transition transition;
  private final PolicyState previous;
  private final PolicyState next;
  private final Classifier oldClassifier;
  private final Dispatcher dispatcher;
  private final TxLedger ledger;
  private final FramePool pool;
  private final int workPerTurn;
  private final QueueMover mover;
  private final Frame view = new Frame();
  private final Headers scanned = new Headers();
  private final IntPredicate stays = this::stays;

  private Stage stage = Stage.RESUME;
  private int cursor;
  private long work;
  private int scannedNextNode;

  /** The long queue that is being moved. */
  private int movingNode = NO_NODE;

  /** The queue that the arrival in hand must join. */
  private int holdingNode;

  private enum Stage {
    /** Gets every backlog that can keep its queue served again, and moves the short others. */
    RESUME,
    /** Looks through the queues, and moves those that need it. */
    MOVE,
    /** Takes over the idle nodes. */
    ADOPT
  }

  Requeuer(
      Transition transition,
      Dispatcher dispatcher,
      TxLedger ledger,
      FramePool pool,
      int workPerTurn) {
    this.workPerTurn = workPerTurn;
    this.transition = transition;
    this.dispatcher = dispatcher;
    this.ledger = ledger;
    this.pool = pool;
    previous = transition.previous;
    next = transition.next;
    oldClassifier = previous.classifier;
    mover = new QueueMover(next, dispatcher, ledger, pool);
  }

  /**
   * Does a turn's work, and returns whether all is done.
   *
   * @param waitsForEgress whether to pause while the egress is full, for frames no longer shaped
   */
  boolean step(boolean waitsForEgress, long nowNanos) {
    work = Math.max(work, 0) + workPerTurn;
    while (work > 0 && stage != Stage.ADOPT) {
      if (movingNode == NO_NODE) {
        visitNextNode(nowNanos);
      } else if (waitsForEgress && !ledger.makeRoomForQueued(nowNanos)) {
        work = 0;
      } else {
        work--;
        movingNode = mover.moveOne(nowNanos) ? movingNode : NO_NODE;
      }
    }
    return stage == Stage.ADOPT && transition.adoptSome();
  }

  /** Whether a long queue is on its way, and its session waits for that. */
  boolean isMovingQueue() {
    return movingNode != NO_NODE;
  }

  /** Whether an arrival that belongs at this new node must wait behind frames that will move. */
  boolean mustHold(Headers headers, int nextNode, long nowNanos) {
    if (stage == Stage.ADOPT) {
      return false;
    }
    int node =
        oldClassifier.isExempt(headers, next.direction)
            ? NO_NODE
            : previous.findQueueNode(oldClassifier.session(headers, next.direction), headers);
    if (node != NO_NODE && transition.unchecked.get(node)) {
      int frames = frames(node);
      if (frames == 0) {
        transition.unchecked.clear(node);
      } else if (mustLeaveQueue(node)
          || (transition.mayLoseFrames.get(node) && transition.nextNode(node) != nextNode)) {
        if (frames > SHORT_FRAMES) {
          holdingNode = node;
          return true;
        }
        move(node, nowNanos);
      }
    }
    holdingNode = movingNode;
    return movingNode != NO_NODE
        && (node == movingNode || nextNode == transition.nextNode(movingNode));
  }

  /** Queues a frame, or a segment of one, for which {@link #mustHold} has just been true. */
  void hold(Frame frame, Headers headers, int costBytes, long nowNanos) {
    work += 2; // Or a flood could keep the move from ever ending.
    if (holdingNode == movingNode) {
      mover.append(frame, headers, costBytes, nowNanos);
    } else if (isStranded(holdingNode)) {
      previous.queues.add(holdingNode, frame, headers, costBytes, nowNanos);
    } else {
      dispatcher.enqueue(queueOf(holdingNode), frame, headers, costBytes, nowNanos);
    }
  }

  /** The frames that are still in the queues of the state before a handover. */
  int strandedFrames() {
    return previous.equals(next) ? 0 : previous.queues.frames();
  }

  private void visitNextNode(long nowNanos) {
    int node = transition.unchecked.nextSetBit(cursor);
    cursor = node + 1;
    if (node < 0) {
      stage = stage == Stage.RESUME ? Stage.MOVE : Stage.ADOPT;
    } else if (previous.queues.isEmpty(node) && isEmptyInNext(node)) {
      work -= node % IDLE_NODES_PER_WORK == 0 ? 1 : 0;
      transition.unchecked.clear(node);
    } else if (stage == Stage.RESUME) {
      work -= WORK_PER_BACKLOG;
      if (frames(node) <= SHORT_FRAMES && mustLeaveQueue(node)) {
        move(node, nowNanos);
      }
    } else if (frames(node) > 0 && (mustLeaveQueue(node) || !keepsAllFrames(node))) {
      move(node, nowNanos);
    } else {
      work--;
      transition.unchecked.clear(node);
    }
  }

  private void move(int node, long nowNanos) {
    int frames = frames(node);
    Queues queues = isStranded(node) ? previous.queues : next.queues;
    transition.unchecked.clear(node);
    if (frames <= SHORT_FRAMES) {
      work -= frames;
      mover.moveShort(queues, queueOf(node), nowNanos);
    } else {
      movingNode = node;
      mover.startLong(queues, queueOf(node), transition.nextNode(node));
    }
  }

  private boolean keepsAllFrames(int node) {
    scannedNextNode = transition.nextNode(node);
    return !transition.mayLoseFrames.get(node)
        || (frames(node) <= MAX_SCANNED_FRAMES && next.queues.allMatch(scannedNextNode, stays));
  }

  private boolean stays(int frame) {
    work--;
    scanned.parse(pool.readHeaders(frame, view));
    int session = next.classifier.session(scanned, next.direction);
    return !next.isExempt(scanned)
        && next.queueNode(session, scanned, next.pacer.turnNanos()) == scannedNextNode;
  }

  /** How many frames the node has, wherever they are. It is taken over first. */
  private int frames(int node) {
    if (transition.nextNode(node) != NO_NODE) {
      next.adopt(transition.nextNode(node));
    }
    if (!previous.queues.isEmpty(node)) {
      return previous.queues.frames(node);
    }
    return isEmptyInNext(node) ? 0 : next.queues.frames(transition.nextNode(node));
  }

  private boolean isEmptyInNext(int node) {
    return transition.nextNode(node) == NO_NODE || next.queues.isEmpty(transition.nextNode(node));
  }

  private boolean mustLeaveQueue(int node) {
    return next.isObserving || isStranded(node) || next.queues.isOutdated(queueOf(node));
  }

  /** Whether the state that took over had no place for the node's queue. */
  private boolean isStranded(int node) {
    return !previous.equals(next) && !previous.queues.isEmpty(node);
  }

  /** The node's number in the queues that hold its frames. */
  private int queueOf(int node) {
    return previous.queues.isEmpty(node) ? transition.nextNode(node) : node;
  }
}
