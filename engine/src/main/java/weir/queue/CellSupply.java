package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.queue.FramePool.NO_FRAME;

import java.util.concurrent.atomic.AtomicLong;
import org.apiguardian.api.API;
import weir.frame.Frame;

/**
 * Free cells on their way from a pool's thread to one worker, which stores arriving frames in them.
 *
 * <p>They form one chain, which the pool's thread lengthens at one end and the worker cuts frames
 * from at the other. The last cell is never used, so the two never meet at a link.
 */
@API(status = INTERNAL)
public final class CellSupply {
  private final FramePool pool;
  private final int worker;
  private final int quota;
  private final AtomicLong supplied = new AtomicLong();

  // The pool's thread's.
  private int last;
  private long handedOver;

  // The worker's.
  private int first;
  private long used;

  public CellSupply(FramePool pool, int worker, int quota) {
    this.pool = pool;
    this.worker = worker;
    this.quota = quota;
    first = pool.cellList.take(1);
    last = first;
    pool.suppliedCells++;
  }

  /** For the worker: whether a burst is likely to fit. */
  public boolean isAmple() {
    return supplied.getAcquire() - used >= quota / 2;
  }

  /** For the worker. Returns the frame's first cell, or {@link FramePool#NO_FRAME}. */
  public int store(Frame frame) {
    int cells = FramePool.cellsFor(frame.lengthBytes());
    if (supplied.getAcquire() - used < cells) {
      return NO_FRAME;
    }
    int stored = first;
    pool.write(stored, frame);
    first = pool.cellList.skip(stored, cells);
    used += cells;
    return stored;
  }

  /** Makes an arrival of a frame that the worker has stored. Only its first cell is in view. */
  public void handOver(int cell, int lengthBytes, long offload, Frame arrival) {
    handedOver += FramePool.cellsFor(lengthBytes);
    pool.setWorker(worker);
    pool.wrap(cell, lengthBytes, offload, arrival).setCell(cell);
  }

  /** Frees an arrival's cells, unless the pool has taken them over. */
  public void discard(Frame arrival) {
    if (arrival.cell() != NO_FRAME) {
      int cells = FramePool.cellsFor(arrival.lengthBytes());
      pool.cellList.giveBack(arrival.cell(), cells);
      pool.suppliedCells -= cells;
      arrival.setCell(NO_FRAME);
    }
  }

  /** How many cells would fill it up. */
  public int shortfall() {
    return (int) (quota + handedOver - supplied.getPlain());
  }

  /** Fills it up as far as the pool has free cells. */
  public void refill() {
    int cells = Math.min(shortfall(), pool.cellList.free());
    last = pool.cellList.extend(last, cells);
    pool.suppliedCells += cells;
    supplied.setRelease(supplied.getPlain() + cells);
  }
}
