package weir.shape;

import java.nio.ByteBuffer;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.queue.FramePool;

/**
 * Gives frames to the egress and remembers whose they are until it says what became of them. A
 * frame counts as sent only once the kernel has taken it.
 */
final class TxLedger implements Egress.Receipts {
  /** How soon to try again when the egress will not take more. */
  static final long RETRY_NANOS = 100_000;

  private static final int CAPACITY = Egress.MAX_PENDING_FRAMES;

  /** Runs are lent to the egress from here. It holds a few, and stays in the cache. */
  private static final int RUN_BUFFER_BYTES = 4 * Frame.MAX_LENGTH_BYTES;

  private final Egress egress;
  private final TxBatch batch;
  private final LinkCounters link;
  private final int[] nodes = new int[CAPACITY];
  private final int[] segments = new int[CAPACITY];
  private final int[] wireBytes = new int[CAPACITY];
  private final int[] costsBytes = new int[CAPACITY];
  private final boolean[] isControl = new boolean[CAPACITY];
  private final long[] delaysNanos = new long[CAPACITY];
  private final ByteBuffer runs = ByteBuffer.allocateDirect(RUN_BUFFER_BYTES);
  private PolicyState state;
  private int runsEnd;
  private int oldest;
  private int size;
  private long pendingSegments;
  private boolean hasLent;

  TxLedger(Egress egress, FramePool pool, LinkCounters link, PolicyState state) {
    batch = new TxBatch(pool);
    this.egress = egress;
    this.link = link;
    this.state = state;
  }

  long pendingFrames() {
    return pendingSegments + batch.frames();
  }

  /** Whether a frame fits, if need be after a flush. */
  boolean makeRoom(long nowNanos) {
    return (batch.frames() == 0 || offerBatch(nowNanos)) && makeRoomInEgress(nowNanos);
  }

  /** The same for {@link #sendQueued}. */
  boolean makeRoomForQueued(long nowNanos) {
    return !batch.isFull() || offerBatch(nowNanos);
  }

  boolean takesWhole(Frame superFrame) {
    return egress.takesWhole(superFrame);
  }

  void send(int node, Frame frame, int costBytes) {
    offer(node, frame, 1, frame.lengthBytes(), costBytes, 0);
  }

  /** The frame counts for its session, and as control traffic too. */
  void sendControl(int node, Frame frame, int costBytes) {
    int slot = (oldest + size) % CAPACITY;
    isControl[slot] = offer(node, frame, 1, frame.lengthBytes(), costBytes, 0);
  }

  /** The super-frame is only lent, and its bytes must last until {@link #recallLent}. */
  void sendWhole(int node, Frame superFrame, int segmentCount, int bytesOnWire, int costBytes) {
    hasLent = true;
    offer(node, superFrame, segmentCount, bytesOnWire, costBytes, 0);
  }

  void recallLent(long nowNanos) {
    if (hasLent) {
      hasLent = false;
      flushEgress(nowNanos);
    }
  }

  /** Takes ownership of a frame in the pool. */
  void sendQueued(int node, int frame) {
    batch.add(node, frame);
  }

  private boolean offerBatch(long nowNanos) {
    batch.arrange();
    while (batch.hasNext()) {
      if (!makeRoomInEgress(nowNanos)) {
        return false;
      }
      Frame frame = batch.isRunNext() ? writeRun(nowNanos) : batch.peekFrame(nowNanos);
      if (batch.segments > 1 && !egress.takesWhole(frame)) { // The port is not what it was.
        batch.splitRun();
      } else {
        offer(
            batch.node, frame, batch.segments, batch.wireBytes, batch.costBytes, batch.delayNanos);
        batch.remove();
      }
    }
    return true;
  }

  private Frame writeRun(long nowNanos) {
    if (runsEnd + Frame.MAX_LENGTH_BYTES > RUN_BUFFER_BYTES) {
      flushEgress(nowNanos);
    }
    Frame run = batch.peekRun(runs, runsEnd, nowNanos);
    runsEnd += run.lengthBytes();
    return run;
  }

  private void flushEgress(long nowNanos) {
    egress.flush(this, nowNanos);
    runsEnd = 0;
  }

  private boolean makeRoomInEgress(long nowNanos) {
    if (!hasRoom()) {
      flushEgress(nowNanos);
    }
    return hasRoom();
  }

  private boolean offer(
      int node, Frame frame, int segmentCount, int bytesOnWire, int costBytes, long delayNanos) {
    DropReason refusal = egress.offer(frame);
    if (refusal != null) {
      state.drop(node, segmentCount, refusal);
      return false;
    }
    int slot = (oldest + size++) % CAPACITY;
    nodes[slot] = node;
    segments[slot] = segmentCount;
    wireBytes[slot] = bytesOnWire;
    delaysNanos[slot] = delayNanos;
    costsBytes[slot] = costBytes;
    isControl[slot] = false;
    pendingSegments += segmentCount;
    return true;
  }

  void flush(long nowNanos) {
    offerBatch(nowNanos);
    flushEgress(nowNanos);
  }

  /** Drops the queued frames that the egress has not been offered yet. */
  void dropBatch(DropReason reason) {
    while (batch.hasNext()) {
      batch.splitRun();
      batch.peekFrame(0);
      state.drop(batch.node, 1, reason);
      batch.remove();
    }
  }

  /** Goes over to a new plan's counters. A removed session's frames count for the link alone. */
  void renumber(Transition transition) {
    state = transition.next;
    batch.renumber(transition);
    for (int i = 0; i < size; i++) {
      int slot = (oldest + i) % CAPACITY;
      nodes[slot] = transition.nextNode(nodes[slot]);
    }
  }

  @Override
  public void onSent(int frames) {
    for (int i = 0; i < frames; i++) {
      int slot = removeOldest();
      link.addSent(segments[slot], wireBytes[slot], costsBytes[slot]);
      state.counters.addSent(
          nodes[slot], segments[slot], wireBytes[slot], costsBytes[slot], delaysNanos[slot]);
      if (isControl[slot]) {
        state.counters.addSent(
            state.counters.controlNode(), 1, wireBytes[slot], costsBytes[slot], 0);
      }
    }
  }

  @Override
  public void onLost(DropReason reason) {
    int slot = removeOldest();
    state.drop(nodes[slot], segments[slot], reason);
  }

  private boolean hasRoom() {
    return size < CAPACITY && egress.hasRoom();
  }

  private int removeOldest() {
    assert size > 0 : "a receipt for a frame that was never offered";
    int slot = oldest;
    oldest = (oldest + 1) % CAPACITY;
    size--;
    pendingSegments -= segments[slot];
    return slot;
  }
}
