package weir.shape;

import static weir.policy.Outline.NO_NODE;

import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.frame.Burst;
import weir.frame.ControlTraffic;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;
import weir.queue.FramePool;
import weir.queue.Segmentation;

/**
 * Decides what becomes of each arriving frame: it is exempt, goes first as control traffic, is only
 * observed, or is policed and handed to the {@link Dispatcher}, whole or in segments.
 */
final class Admission {
  /** One in this many frames that no session names is checked for swapped ports. */
  private static final int SWAP_SAMPLING = 16;

  /** While observing: the longest that a frame would have waited and still be within its caps. */
  private static final long OBSERVED_BACKLOG_NANOS = 50_000_000;

  /** Twice what TCP makes at its smallest segments. More are forged, and would hold the loop up. */
  private static final int MOST_SEGMENTS = 4_000;

  private final FramePool pool;
  private final Overload overload;
  private final Dispatcher dispatcher;
  private final TxLedger ledger;
  private final ControlAllowance controlAllowance;
  private final Segmenter segmenter = new Segmenter();
  private final Segmentation segmentation = new Segmentation();
  private final Frame gathered = new Frame();
  private final Classification own;
  private @Nullable Classification fromWorker;
  private PolicyState state;
  private @Nullable Requeuer requeuer;
  private int sampler;

  /** Of the burst in hand, with the segments that had to be taken one by one. */
  private int handledFrames;

  /** Of the frame in hand. */
  private Headers headers;

  /** Set while the frame in hand must wait behind frames that a change is moving. */
  private @Nullable Requeuer holder;

  Admission(
      PolicyState state,
      FramePool pool,
      Overload overload,
      Dispatcher dispatcher,
      TxLedger ledger,
      ControlAllowance controlAllowance) {
    this.state = state;
    this.dispatcher = dispatcher;
    this.ledger = ledger;
    this.controlAllowance = controlAllowance;
    this.pool = pool;
    this.overload = overload;
    own = new Classification(state.direction);
    headers = own.headers[0];
  }

  void serve(PolicyState newState, @Nullable Requeuer ofChangeUnderWay) {
    state = newState;
    requeuer = ofChangeUnderWay;
    holder = null;
  }

  /** The next burst is a worker's, which has classified it; or null for one that is not. */
  void expect(@Nullable Classification classification) {
    fromWorker = classification;
  }

  /** Makes room in the pool for a worker's next frames. */
  void freeCells(int cells) {
    state.queues.freeCells(cells);
  }

  void receive(Burst burst, long nowNanos) {
    Classification found = fromWorker == null ? parse(burst) : fromWorker;
    found.classify(state.classifier); // Again, if the policy has changed since the worker did.
    int[] sessions = found.sessions;
    handledFrames = burst.size();
    state.fetchForArrivals(sessions, burst.size(), overload.isShedding());
    int defaultNode = state.plan.outline().defaultNode();
    for (int i = 0; i < burst.size(); i++) {
      headers = found.headers[i];
      Frame frame = burst.get(i);
      if (sessions[i] == defaultNode && isSampled()) {
        checkForSwappedPorts();
      }
      if (state.isExempt(headers)) {
        admit(state.counters.exemptNode(), frame, found.isTakenWhole(i), nowNanos);
      } else if (!ControlTraffic.includes(headers) || !sendFirst(sessions[i], frame, nowNanos)) {
        int node = state.queueNode(sessions[i], headers, nowNanos);
        admit(node, frame, found.isTakenWhole(i), nowNanos);
      }
    }
    found.clear();
    if (burst.hasMoreBehind()) {
      overload.onMoreWaiting(handledFrames);
    }
  }

  void receive(Frame frame, int session, long nowNanos) {
    own.clear();
    own.parse(frame, ledger.egress());
    headers = own.headers[0];
    admit(state.queueNode(session, headers, nowNanos), frame, own.isTakenWhole(0), nowNanos);
  }

  private Classification parse(Burst burst) {
    own.clear();
    for (int i = 0; i < burst.size(); i++) {
      own.parse(burst.get(i), ledger.egress());
    }
    return own;
  }

  /** At random, since flows that take turns would hide from a fixed stride. */
  private boolean isSampled() {
    sampler = sampler * 1_664_525 + 1_013_904_223;
    return Integer.compareUnsigned(sampler, (int) ((1L << 32) / SWAP_SAMPLING)) < 0;
  }

  /** A frame that nobody would own, but for the direction that it takes. */
  private void checkForSwappedPorts() {
    if (state.classifier.isSwapped(headers, state.direction)) {
      state.link.addSwapped(SWAP_SAMPLING);
    }
  }

  /** Sends a control frame past every cap and queue, if its sender's allowance covers it. */
  private boolean sendFirst(int session, Frame frame, long nowNanos) {
    if (Offload.isSuperFrame(frame.offload()) || state.isObserving || !ledger.makeRoom(nowNanos)) {
      return false;
    }
    int node = state.findQueueNode(state.adopt(session), headers);
    HostTable hosts = state.hostTable(session);
    int place = hosts == null ? NO_NODE : node - hosts.places().overflowNode();
    int costBytes = state.costBytes(frame.lengthBytes(), headers);
    if (!controlAllowance.admits(
        headers,
        costBytes,
        (long) state.plan.outline().name(session).hashCode() << 32 ^ place,
        hosts == null ? session == state.plan.outline().defaultNode() : place == 0,
        state.tree.ceilingBps(node),
        state.tree.linkBps(),
        nowNanos)) {
      return false;
    }
    state.link.addReceived(1);
    state.pacer.charge(costBytes);
    ledger.sendControl(place == 0 ? session : node, frame, costBytes);
    return true;
  }

  private void admit(int node, Frame frame, boolean isTakenWhole, long nowNanos) {
    if (requeuer != null) {
      holder = requeuer.mustHold(headers, node, nowNanos) ? requeuer : null;
    }
    if (overload.isShedding() && state.mayShed(node)) {
      int frames = Offload.isSuperFrame(frame.offload()) && measure(frame) ? segmenter.count() : 1;
      state.link.addReceived(frames);
      state.drop(node, frames, DropReason.OVERLOAD);
      overload.onShed(frames);
    } else if (!Offload.isSuperFrame(frame.offload())) {
      state.link.addReceived(1);
      admitOrdinary(node, frame, nowNanos);
    } else if (!measure(frame)) {
      state.link.addReceived(1);
      state.drop(node, 1, DropReason.UNREADABLE);
    } else {
      state.link.addReceived(segmenter.count());
      if (holder != null
          || !segmenter.mayPassWhole()
          || !admitWhole(node, frame, isTakenWhole, nowNanos)) {
        admitSegments(node, frame, nowNanos);
      }
    }
  }

  /** Returns whether the super-frame is sound. */
  private boolean measure(Frame superFrame) {
    return segmenter.begin(superFrame, headers) && segmenter.count() <= MOST_SEGMENTS;
  }

  /** For what cannot be kept whole, or must be judged segment by segment at a limit. */
  private void admitSegments(int node, Frame frame, long nowNanos) {
    segmenter.begin(pool.read(frame, gathered), headers);
    handledFrames += segmenter.count();
    while (segmenter.hasNext()) {
      admitOrdinary(node, segmenter.next(), nowNanos);
    }
  }

  private void admitOrdinary(int node, Frame frame, long nowNanos) {
    int costBytes = state.costBytes(frame.lengthBytes(), headers);
    boolean isShaped = isShaped(node);
    if (isShaped && !state.policers.admits(node, costBytes, nowNanos)) {
      state.drop(node, 1, DropReason.POLICED);
    } else if (holder != null) {
      holder.hold(frame, headers, costBytes, nowNanos);
    } else if (isShaped) {
      dispatcher.accept(node, frame, headers, costBytes, nowNanos);
    } else if (ledger.makeRoom(nowNanos)) {
      observe(node, costBytes, nowNanos);
      ledger.send(node, frame, costBytes);
    } else {
      state.drop(node, 1, DropReason.SEND_REFUSED);
    }
  }

  /** Sends a super-frame in one piece if it can leave at once, or else queues it in one. */
  private boolean admitWhole(int node, Frame frame, boolean isTakenWhole, long nowNanos) {
    int last = segmenter.count() - 1;
    int fullCostBytes = state.costBytes(segmenter.lengthBytes(0), headers);
    int lastCostBytes = state.costBytes(segmenter.lengthBytes(last), headers);
    int costBytes = last * fullCostBytes + lastCostBytes;
    boolean isShaped = isShaped(node);
    if (!isTakenWhole
        || (isShaped && !dispatcher.mayPassWhole(node, costBytes))
        || !ledger.makeRoom(nowNanos)) {
      segmentation.segments = last + 1;
      segmentation.headerBytes = segmenter.headerBytes();
      segmentation.segmentCostBytes = fullCostBytes;
      segmentation.costBytes = costBytes;
      return isShaped && queueWhole(node, frame, isTakenWhole, nowNanos);
    }
    if (!isShaped) {
      for (int i = 0; i <= last && state.isObserving; i++) {
        observe(node, i < last ? fullCostBytes : lastCostBytes, nowNanos);
      }
    } else if (state.policers.admits(node, costBytes, nowNanos)) {
      dispatcher.chargeWhole(node, costBytes);
    } else {
      return false;
    }
    int wireBytes = frame.lengthBytes() + last * segmenter.headerBytes();
    ledger.sendWhole(node, frame, last + 1, wireBytes, costBytes);
    return true;
  }

  private boolean queueWhole(int node, Frame frame, boolean isTakenWhole, long nowNanos) {
    if (!state.queues.takesWhole(node, frame, segmentation)
        || !state.policers.admits(node, segmentation.costBytes, nowNanos)) {
      return false;
    }
    segmentation.mostInRun =
        isTakenWhole
            ? RunLengths.mostSegments(state.tree.ceilingBps(node), segmentation.segmentCostBytes)
            : 1;
    dispatcher.enqueueWhole(node, frame, headers, segmentation, nowNanos);
    return true;
  }

  private boolean isShaped(int node) {
    return !state.isObserving && node != state.counters.exemptNode();
  }

  /** Runs the session's caps as if they were in force, and counts what they would keep back. */
  private void observe(int node, int costBytes, long nowNanos) {
    if (node == state.counters.exemptNode()) {
      return;
    }
    long linkNanos = state.pacer.eventNanos();
    if (state.policers.admits(node, costBytes, nowNanos)
        && state.scheduler.capsOpenNanos(node, linkNanos) - linkNanos <= OBSERVED_BACKLOG_NANOS) {
      state.scheduler.onPassed(node, costBytes, linkNanos);
    } else {
      state.counters.addRare(node, CounterTable.OVER_CAP_BYTES, costBytes);
    }
  }
}
