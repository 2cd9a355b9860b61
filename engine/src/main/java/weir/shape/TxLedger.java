package weir.shape;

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

  /** Queued frames have left the cache. Fetched this many at a time, their misses overlap. */
  private static final int GATHERED_FRAMES = 16;

  private final Egress egress;
  private final FramePool pool;
  private final LinkCounters link;
  private final int[] nodes = new int[CAPACITY];
  private final int[] segments = new int[CAPACITY];
  private final int[] wireBytes = new int[CAPACITY];
  private final int[] costsBytes = new int[CAPACITY];
  private final boolean[] isControl = new boolean[CAPACITY];
  private final long[] delaysNanos = new long[CAPACITY];
  private final int[] gatheredNodes = new int[GATHERED_FRAMES];
  private final int[] gatheredFrames = new int[GATHERED_FRAMES];
  private final Frame leaving = new Frame();
  private PolicyState state;
  private int gathered;
  private int offered;
  private int oldest;
  private int size;
  private long pendingSegments;
  private boolean hasLent;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  int fetched;

  TxLedger(Egress egress, FramePool pool, LinkCounters link, PolicyState state) {
    this.pool = pool;
    this.egress = egress;
    this.link = link;
    this.state = state;
  }

  long pendingFrames() {
    return pendingSegments + gathered - offered;
  }

  /** Whether a frame fits, if need be after a flush. */
  boolean makeRoom(long nowNanos) {
    return (gathered == 0 || offerGathered(nowNanos)) && makeRoomInEgress(nowNanos);
  }

  /** The same for {@link #sendQueued}. */
  boolean makeRoomForQueued(long nowNanos) {
    return gathered < GATHERED_FRAMES || offerGathered(nowNanos);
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
      egress.flush(this, nowNanos);
    }
  }

  /** Takes ownership of a frame in the pool. */
  void sendQueued(int node, int frame) {
    gatheredNodes[gathered] = node;
    gatheredFrames[gathered++] = frame;
  }

  private boolean offerGathered(long nowNanos) {
    for (int i = offered; i < gathered; i++) {
      fetched += pool.fetch(gatheredFrames[i]);
    }
    for (; offered < gathered; offered++) {
      if (!makeRoomInEgress(nowNanos)) {
        return false;
      }
      int frame = gatheredFrames[offered];
      long delayNanos = nowNanos - pool.arrivalNanos(frame);
      pool.read(frame, leaving);
      offer(
          gatheredNodes[offered],
          leaving,
          1,
          leaving.lengthBytes(),
          pool.costBytes(frame),
          delayNanos);
      pool.release(frame);
    }
    gathered = 0;
    offered = 0;
    return true;
  }

  private boolean makeRoomInEgress(long nowNanos) {
    if (!hasRoom()) {
      egress.flush(this, nowNanos);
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
    offerGathered(nowNanos);
    egress.flush(this, nowNanos);
  }

  /** Drops the queued frames that the egress has not been offered yet. */
  void dropGathered(DropReason reason) {
    for (int i = offered; i < gathered; i++) {
      state.drop(gatheredNodes[i], 1, reason);
      pool.release(gatheredFrames[i]);
    }
    gathered = 0;
    offered = 0;
  }

  /** Goes over to a new plan's counters. A removed session's frames count for the link alone. */
  void renumber(Transition transition) {
    state = transition.next;
    for (int i = offered; i < gathered; i++) {
      gatheredNodes[i] = transition.nextNode(gatheredNodes[i]);
    }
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
