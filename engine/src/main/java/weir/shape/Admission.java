package weir.shape;

import static weir.policy.Outline.NO_NODE;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.frame.Burst;
import weir.frame.ControlTraffic;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;
import weir.queue.QueueLimit;

/**
 * Decides what becomes of each arriving frame: it is exempt, goes first as control traffic, is only
 * observed, or is policed and handed to the {@link Dispatcher}, whole or in segments.
 */
final class Admission {
  /** One in this many frames that no session names is checked for swapped ports. */
  private static final int SWAP_SAMPLING = 16;

  /** While observing: the longest that a frame would have waited and still be within its caps. */
  private static final long OBSERVED_BACKLOG_NANOS = 50_000_000;

  /** At this rate, four segments fall due while the pacer lingers. */
  private static final long LEAST_RUN_BPS = 100_000_000;

  private final Dispatcher dispatcher;
  private final TxLedger ledger;
  private final ControlAllowance controlAllowance;
  private final Segmenter segmenter = new Segmenter();
  private final Headers[] parsed =
      Stream.generate(Headers::new).limit(Burst.CAPACITY).toArray(Headers[]::new);
  private final int[] matched = new int[Burst.CAPACITY];

  private PolicyState state;
  private @Nullable Requeuer requeuer;
  private int sampler;

  /** Of the frame in hand. */
  private Headers headers = parsed[0];

  /** Set while the frame in hand must wait behind frames that a change is moving. */
  private @Nullable Requeuer holder;

  Admission(
      PolicyState state,
      Dispatcher dispatcher,
      TxLedger ledger,
      ControlAllowance controlAllowance) {
    this.state = state;
    this.dispatcher = dispatcher;
    this.ledger = ledger;
    this.controlAllowance = controlAllowance;
  }

  void serve(PolicyState newState, @Nullable Requeuer ofChangeUnderWay) {
    state = newState;
    requeuer = ofChangeUnderWay;
    holder = null;
  }

  void receive(Burst burst, long nowNanos) {
    // Step by step over the whole burst, so that the cache misses of a large policy overlap.
    int size = burst.size();
    for (int i = 0; i < size; i++) {
      parsed[i].parse(burst.get(i));
    }
    state.classify(parsed, matched, size);
    int defaultNode = state.plan.outline().defaultNode();
    for (int i = 0; i < size; i++) {
      headers = parsed[i];
      Frame frame = burst.get(i);
      if (matched[i] == defaultNode && isSampled()) {
        checkForSwappedPorts();
      }
      if (state.isExempt(headers)) {
        admit(state.counters.exemptNode(), frame, nowNanos);
      } else if (!ControlTraffic.includes(headers) || !sendFirst(matched[i], frame, nowNanos)) {
        admit(state.queueNode(matched[i], headers, nowNanos), frame, nowNanos);
      }
    }
  }

  void receive(Frame frame, int session, long nowNanos) {
    admit(state.queueNode(session, headers.parse(frame), nowNanos), frame, nowNanos);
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

  private void admit(int node, Frame frame, long nowNanos) {
    if (requeuer != null) {
      holder = requeuer.mustHold(headers, node, nowNanos) ? requeuer : null;
    }
    if (state.mustShed(node)) {
      boolean isCut = Offload.isSuperFrame(frame.offload()) && segmenter.begin(frame, headers);
      state.link.addReceived(isCut ? segmenter.count() : 1);
      state.drop(node, isCut ? segmenter.count() : 1, DropReason.OVERLOAD);
    } else if (!Offload.isSuperFrame(frame.offload())) {
      state.link.addReceived(1);
      admitOrdinary(node, frame, nowNanos);
    } else if (!segmenter.begin(frame, headers)) {
      state.link.addReceived(1);
      state.drop(node, 1, DropReason.UNREADABLE);
    } else {
      state.link.addReceived(segmenter.count());
      boolean mayLeaveWhole = segmenter.mayPassWhole() && ledger.takesWhole(frame);
      if (holder != null || !mayLeaveWhole || !passWhole(node, frame, nowNanos)) {
        admitSegments(node, mayLeaveWhole && holder == null && sendsRuns(node), nowNanos);
      }
    }
  }

  /** A short queue would lose segments that could have passed one by one. */
  private boolean sendsRuns(int node) {
    return isShaped(node)
        && state.tree.ceilingBps(node) >= LEAST_RUN_BPS
        && QueueLimit.bytes(state.tree, node, state.plan.policy().discipline())
            >= 4L * Frame.MAX_LENGTH_BYTES;
  }

  /** Segments that may be joined again are all queued, because that is where runs are made. */
  private void admitSegments(int node, boolean mayBeJoined, long nowNanos) {
    while (segmenter.hasNext()) {
      Frame segment = segmenter.next();
      int costBytes = state.costBytes(segment.lengthBytes(), headers);
      if (!mayBeJoined) {
        admitOrdinary(node, segment, nowNanos);
      } else if (state.policers.admits(node, costBytes, nowNanos)) {
        dispatcher.enqueue(node, segmenter.joinable(), headers, costBytes, nowNanos);
      } else {
        state.drop(node, 1, DropReason.POLICED);
      }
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

  /** Sends a super-frame in one piece if it can leave at once, charged as its segments. */
  private boolean passWhole(int node, Frame frame, long nowNanos) {
    if (!ledger.makeRoom(nowNanos)) {
      return false;
    }
    int last = segmenter.count() - 1;
    int fullBytes = segmenter.lengthBytes(0);
    int lastBytes = segmenter.lengthBytes(last);
    int fullCostBytes = state.costBytes(fullBytes, headers);
    int lastCostBytes = state.costBytes(lastBytes, headers);
    int costBytes = last * fullCostBytes + lastCostBytes;
    if (!isShaped(node)) {
      for (int i = 0; i <= last && state.isObserving; i++) {
        observe(node, i < last ? fullCostBytes : lastCostBytes, nowNanos);
      }
    } else if (dispatcher.mayPassWhole(node, costBytes)
        && state.policers.admits(node, costBytes, nowNanos)) {
      dispatcher.chargeWhole(node, costBytes);
    } else {
      return false;
    }
    ledger.sendWhole(node, frame, last + 1, last * fullBytes + lastBytes, costBytes);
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
