package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.policy.Direction;
import weir.queue.CellSupply;

/**
 * The ring by which one {@link Worker}'s bursts reach the scheduling thread. Only descriptors
 * travel: the frames lie in the pool already. The public methods are the scheduling thread's.
 */
@API(status = INTERNAL)
public final class Handoff {
  /** While it is full, frames wait in the kernel's ring. */
  private static final int BURSTS = 32;

  private static final DropReason[] REASONS = DropReason.values();

  private final RingPositions positions = new RingPositions(BURSTS);
  private final StoredBurst[] slots = new StoredBurst[BURSTS];
  private final AtomicLongArray losses = new AtomicLongArray(REASONS.length);
  private final CellSupply supply;
  private final Admission admission;
  private @Nullable Burst inHand;

  /** The descriptors of one burst. */
  static final class StoredBurst {
    final Classification classification;
    final int[] cells = new int[Burst.CAPACITY];
    final int[] lengthsBytes = new int[Burst.CAPACITY];
    final long[] offloads = new long[Burst.CAPACITY];

    private StoredBurst(Direction direction) {
      classification = new Classification(direction);
    }
  }

  Handoff(Direction direction, CellSupply supply, Admission admission) {
    this.supply = supply;
    this.admission = admission;
    Arrays.setAll(slots, i -> new StoredBurst(direction));
  }

  /** Fills an empty burst for the shaper. Returns false only if nothing is left to read. */
  public boolean read(Burst burst) {
    long position = positions.released();
    long waiting = positions.published() - position;
    if (waiting == 0) {
      refill();
      return false;
    }
    StoredBurst stored = slots[positions.slot(position)];
    for (int i = 0; i < stored.classification.size(); i++) {
      supply.handOver(stored.cells[i], stored.lengthsBytes[i], stored.offloads[i], burst.add());
    }
    admission.expect(stored.classification);
    inHand = burst;
    return waiting > 1;
  }

  /** Frees the last burst's frames, but for those that the shaper has kept. */
  public void release() {
    Burst burst = inHand;
    if (burst == null) {
      return;
    }
    inHand = null;
    admission.expect(null);
    slots[positions.slot(positions.released())].classification.clear();
    for (int i = 0; i < burst.size(); i++) {
      supply.discard(burst.get(i));
    }
    refill();
    positions.release(positions.released() + 1);
  }

  /** Tells of the frames that the worker has lost since the last call. */
  public void reportLosses(Forwarder forwarder) {
    for (DropReason reason : REASONS) {
      long frames = losses.getAndSet(reason.ordinal(), 0);
      if (frames > 0) {
        forwarder.countUnread(frames, reason);
      }
    }
  }

  /** This and all that follow are for the worker. */
  boolean hasRoom() {
    return positions.isFree(positions.published());
  }

  StoredBurst next() {
    return slots[positions.slot(positions.published())];
  }

  void publish() {
    positions.publish(positions.published() + 1);
  }

  void addLosses(long frames, DropReason reason) {
    losses.addAndGet(reason.ordinal(), frames);
  }

  private void refill() {
    if (supply.shortfall() > 0) {
      admission.freeCells(supply.shortfall());
      supply.refill();
    }
  }
}
