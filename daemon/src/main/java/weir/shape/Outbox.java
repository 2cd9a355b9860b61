package weir.shape;

import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;

/**
 * Gives frames to the egress and remembers whose they are until it says what became of them. A
 * frame counts as sent only once the kernel has taken it.
 */
final class Outbox implements Egress.Receipts {
  /** How soon to try again when the egress will not take more. */
  static final long RETRY_NANOS = 100_000;

  private static final int CAPACITY = Egress.MAX_PENDING_FRAMES;

  private final Egress egress;
  private final LinkTally link;
  private final int[] nodes = new int[CAPACITY];
  private final int[] segments = new int[CAPACITY];
  private final int[] wireBytes = new int[CAPACITY];
  private final long[] delaysNanos = new long[CAPACITY];
  private Sessions sessions;
  private int oldest;
  private int size;
  private long pendingSegments;

  Outbox(Egress egress, LinkTally link, Sessions sessions) {
    this.egress = egress;
    this.link = link;
    this.sessions = sessions;
  }

  long pendingFrames() {
    return pendingSegments;
  }

  /** Whether a frame fits, if need be after a flush. */
  boolean makeRoom(long nowNanos) {
    if (hasRoom()) {
      return true;
    }
    flush(nowNanos);
    return hasRoom();
  }

  boolean takesWhole(Frame superFrame) {
    return egress.takesWhole(superFrame);
  }

  void send(int node, Frame frame, long delayNanos) {
    send(node, frame, 1, frame.lengthBytes(), delayNanos);
  }

  void send(int node, Frame frame, int segmentCount, int bytesOnWire, long delayNanos) {
    DropReason refusal = egress.offer(frame);
    if (refusal != null) {
      sessions.drop(node, segmentCount, refusal);
      return;
    }
    int slot = (oldest + size++) % CAPACITY;
    nodes[slot] = node;
    segments[slot] = segmentCount;
    wireBytes[slot] = bytesOnWire;
    delaysNanos[slot] = delayNanos;
    pendingSegments += segmentCount;
  }

  void flush(long nowNanos) {
    egress.flush(this, nowNanos);
  }

  /** Goes over to a new plan's counters. A removed session's frames count for the link alone. */
  void renumber(Sessions newSessions, NodeMap map) {
    sessions = newSessions;
    for (int i = 0; i < size; i++) {
      int slot = (oldest + i) % CAPACITY;
      nodes[slot] = map.nextNode(nodes[slot]);
    }
  }

  @Override
  public void onSent(int frames) {
    for (int i = 0; i < frames; i++) {
      int slot = removeOldest();
      link.addSent(segments[slot], wireBytes[slot]);
      sessions.counts.addSent(nodes[slot], segments[slot], wireBytes[slot], delaysNanos[slot]);
    }
  }

  @Override
  public void onLost(DropReason reason) {
    int slot = removeOldest();
    sessions.drop(nodes[slot], segments[slot], reason);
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
