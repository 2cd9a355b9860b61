package weir.shape;

import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.queue.FramePool;
import weir.queue.Run;

/**
 * The scheduling thread's egress when {@link Worker}s do the sending. It gives each run to the
 * worker that read it, and frees it when that has told its fate.
 */
final class WorkerEgress implements Egress {
  /**
   * Once a run has waited this long for its worker, no more follow. Otherwise a worker that was
   * kept from its core would send far more than a cap's allowance at once.
   */
  private static final long LATE_NANOS = 1_000_000;

  private final FramePool pool;
  private final Pacer pacer;
  private final IntConsumer freeCells;
  private final VerdictRing[] rings;
  private final Runnable[] wakeUps;

  // Of the runs under way, in the order offered.
  private final int[] workers = new int[MAX_PENDING_FRAMES];
  private final long[] offeredNanos = new long[MAX_PENDING_FRAMES];
  private int oldest;
  private int size;

  WorkerEgress(
      FramePool pool,
      Pacer pacer,
      IntConsumer freeCells,
      List<VerdictRing> rings,
      List<Worker.Seams> seams) {
    this.pool = pool;
    this.pacer = pacer;
    this.freeCells = freeCells;
    this.rings = rings.toArray(VerdictRing[]::new);
    wakeUps = seams.stream().map(Worker.Seams::wakeWorker).toArray(Runnable[]::new);
  }

  @Override
  public boolean hasRoom() {
    return size == 0
        || (size < MAX_PENDING_FRAMES && pacer.turnNanos() - offeredNanos[oldest] < LATE_NANOS);
  }

  /** Each worker has judged that for its own frames. */
  @Override
  public boolean takesWhole(Frame superFrame) {
    return true;
  }

  @Override
  public @Nullable DropReason offer(Frame frame) {
    if (!pool.hasRoomFor(frame)) { // A segment that was split off here has no cells yet.
      freeCells.accept(FramePool.cellsFor(frame.lengthBytes()));
    }
    if (!pool.hasRoomFor(frame)) {
      return DropReason.POOL_FULL;
    }
    offer(Run.ofFrame(pool.store(frame, 0, 0)));
    return null;
  }

  /** Takes ownership of a run. */
  void offer(long run) {
    int slot = (oldest + size++) % MAX_PENDING_FRAMES;
    workers[slot] = pool.worker(Run.frame(run));
    offeredNanos[slot] = pacer.turnNanos();
    rings[workers[slot]].add(run);
  }

  @Override
  public void flush(Receipts receipts, long nowNanos) {
    for (int i = 0; i < rings.length; i++) {
      if (rings[i].publish()) {
        wakeUps[i].run();
      }
    }
    int sent = 0; // Told together, so that the cache misses of their counters overlap.
    while (size > 0 && rings[workers[oldest]].hasFate()) {
      VerdictRing ring = rings[workers[oldest]];
      DropReason loss = ring.fate();
      pool.releaseRun(ring.collect());
      oldest = (oldest + 1) % MAX_PENDING_FRAMES;
      size--;
      if (loss == null) {
        sent++;
      } else {
        receipts.onSent(sent);
        sent = 0;
        receipts.onLost(loss);
      }
    }
    receipts.onSent(sent);
  }
}
