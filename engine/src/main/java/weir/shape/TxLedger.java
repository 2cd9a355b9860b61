package weir.shape;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.queue.FramePool;
import weir.queue.Run;
import weir.queue.RunReader;

/**
 * Gives frames to the egress and remembers whose they are until it says what became of them. A
 * frame counts as sent only once the kernel has taken it.
 */
final class TxLedger implements Egress.Receipts {
  /** How soon to try again when the egress will not take more. */
  static final long RETRY_NANOS = 100_000;

  /** A power of two. */
  private static final int CAPACITY = Egress.MAX_PENDING_FRAMES;

  private final FramePool pool;
  private final RunReader reader;
  private final TxBatch batch;
  private final LinkCounters link;
  private final Offered[] offered =
      Stream.generate(Offered::new).limit(CAPACITY).toArray(Offered[]::new);
  private Egress egress;
  private @Nullable WorkerEgress workers;
  private PolicyState state;

  private int oldest;
  private int size;
  private long pendingSegments;
  private boolean hasLent;

  /** A frame or run that the egress has taken, and has yet to give a receipt for. */
  private static final class Offered {
    int node;
    int segments;
    int wireBytes;
    int costBytes;
    long delayNanos;
    boolean isControl;
  }

  TxLedger(Egress egress, FramePool pool, LinkCounters link, PolicyState state) {
    this.pool = pool;
    batch = new TxBatch(pool);
    reader = new RunReader(pool);
    this.egress = egress;
    this.link = link;
    this.state = state;
  }

  void sendThrough(WorkerEgress workerEgress) {
    workers = workerEgress;
    egress = workerEgress;
  }

  /** The egress against which arriving super-frames are judged. */
  Egress egress() {
    return egress;
  }

  /** Whether workers do the sending, and have fallen behind with it. */
  boolean areWorkersBehind() {
    return workers != null && !workers.hasRoom();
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
    return (!batch.isFull() || offerBatch(nowNanos))
        && (workers == null || makeRoomInEgress(nowNanos));
  }

  void send(int node, Frame frame, int costBytes) {
    note(egress.offer(frame), node, 1, frame.lengthBytes(), costBytes, 0);
  }

  /** The frame counts for its session, and as control traffic too. */
  void sendControl(int node, Frame frame, int costBytes) {
    if (note(egress.offer(frame), node, 1, frame.lengthBytes(), costBytes, 0)) {
      offered(size - 1).isControl = true;
    }
  }

  /** The super-frame is only lent, and its bytes must last until {@link #recallLent}. */
  void sendWhole(int node, Frame superFrame, int segmentCount, int bytesOnWire, int costBytes) {
    hasLent = workers == null;
    note(egress.offer(superFrame), node, segmentCount, bytesOnWire, costBytes, 0);
  }

  void recallLent(long nowNanos) {
    if (hasLent) {
      flushEgress(nowNanos);
    }
  }

  /** Takes ownership of a frame or slice that has left its queue. */
  void sendQueued(int node, int frame) {
    batch.add(node, pool.run(frame), pool.costBytes(frame));
  }

  private boolean offerBatch(long nowNanos) {
    if (workers == null && !state.prefetch.areFramesCached()) {
      batch.fetch();
    }
    while (batch.frames() > 0) {
      if (!makeRoomInEgress(nowNanos)) {
        return false;
      }
      offerNextRun(nowNanos);
    }
    recallLent(nowNanos); // Before the next arrival is stored in the cells of a run.
    return true;
  }

  private void offerNextRun(long nowNanos) {
    long run = batch.peek();
    int node = batch.node();
    int count = Run.segments(run);
    long delayNanos = count * (nowNanos - pool.arrivalNanos(Run.frame(run)));
    if (workers != null) {
      workers.offer(run);
      note(null, node, count, pool.wireBytes(run), batch.remove(run), delayNanos);
      return;
    }
    Frame frame = reader.read(run);
    if (count > 1 && !egress.takesWhole(frame)) { // The port is not what it was.
      pool.superFrames().sendSingly(Run.frame(run));
    } else {
      int bytesOnWire = count == 1 ? frame.lengthBytes() : pool.wireBytes(run);
      hasLent |= Offload.isSuperFrame(frame.offload());
      note(reader.offer(frame, egress), node, count, bytesOnWire, batch.remove(run), delayNanos);
      pool.releaseRun(run);
    }
  }

  private void flushEgress(long nowNanos) {
    hasLent = false;
    egress.flush(this, nowNanos);
  }

  private boolean makeRoomInEgress(long nowNanos) {
    if (hasRoom()) {
      return true;
    }
    flushEgress(nowNanos);
    return hasRoom();
  }

  /** Returns whether the egress took the frame. */
  private boolean note(
      @Nullable DropReason refusal,
      int node,
      int segmentCount,
      int bytesOnWire,
      int costBytes,
      long delayNanos) {
    if (refusal != null) {
      state.drop(node, segmentCount, refusal);
      return false;
    }
    Offered entry = offered(size++);
    entry.node = node;
    entry.segments = segmentCount;
    entry.wireBytes = bytesOnWire;
    entry.costBytes = costBytes;
    entry.delayNanos = delayNanos;
    entry.isControl = false;
    pendingSegments += segmentCount;
    return true;
  }

  void flush(long nowNanos) {
    offerBatch(nowNanos);
    flushEgress(nowNanos);
  }

  /** Drops the queued frames that the egress has not been offered yet. */
  void dropBatch(DropReason reason) {
    while (batch.frames() > 0) {
      long run = batch.peek();
      state.drop(batch.node(), Run.segments(run), reason);
      batch.remove(run);
      pool.releaseRun(run);
    }
  }

  /** Goes over to a new plan's counters. A removed session's frames count for the link alone. */
  void renumber(Transition transition) {
    state = transition.next;
    batch.renumber(transition);
    for (int i = 0; i < size; i++) {
      offered(i).node = transition.nextNode(offered(i).node);
    }
  }

  @Override
  public void onSent(int frames) {
    CounterTable counters = state.counters;
    for (int i = 0; i < frames; i++) {
      Offered sent = removeOldest();
      link.addSent(sent.segments, sent.wireBytes, sent.costBytes);
      counters.addSent(sent.node, sent.segments, sent.wireBytes, sent.costBytes, sent.delayNanos);
      if (sent.isControl) {
        counters.addSent(counters.controlNode(), 1, sent.wireBytes, sent.costBytes, 0);
      }
    }
  }

  @Override
  public void onLost(DropReason reason) {
    Offered lost = removeOldest();
    state.drop(lost.node, lost.segments, reason);
  }

  private boolean hasRoom() {
    return size < CAPACITY && egress.hasRoom();
  }

  private Offered offered(int afterOldest) {
    return offered[(oldest + afterOldest) & (CAPACITY - 1)];
  }

  private Offered removeOldest() {
    assert size > 0 : "a receipt for a frame that was never offered";
    Offered entry = offered(0);
    oldest = --size == 0 ? 0 : oldest + 1; // Starting again keeps those in use in the cache.
    pendingSegments -= entry.segments;
    return entry;
  }
}
