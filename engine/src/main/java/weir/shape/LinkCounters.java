package weir.shape;

import java.lang.invoke.VarHandle;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import weir.frame.DropReason;
import weir.queue.FramePool;

/**
 * Counts one direction's frames. The loop publishes the counts after each turn under a sequence
 * number, so readers get a set that adds up and the loop never waits for them.
 */
final class LinkCounters {
  private static final DropReason[] REASONS = DropReason.values();
  private static final int RECEIVED = REASONS.length;
  private static final int SENT = RECEIVED + 1;
  private static final int SENT_BYTES = RECEIVED + 2;
  private static final int QUEUED = RECEIVED + 3;
  private static final int USED_CELLS = RECEIVED + 4;
  private static final int LATE_TURNS = RECEIVED + 5;
  private static final int LATENESS = RECEIVED + 6;
  private static final int SKIPPED = RECEIVED + 7;
  private static final int SENT_COST_BYTES = RECEIVED + 8;
  private static final int SWAPPED = RECEIVED + 9;
  private static final int OVERLOAD = RECEIVED + 10;

  private final FramePool pool;
  private final long[] counts = new long[OVERLOAD + 1];
  private final long[] published = new long[counts.length];

  /** Odd while the loop is writing. */
  private final AtomicLong sequence = new AtomicLong();

  LinkCounters(FramePool pool) {
    this.pool = pool;
  }

  void addReceived(long frames) {
    counts[RECEIVED] += frames;
  }

  void addSent(int frames, int bytes, int costBytes) {
    counts[SENT] += frames;
    counts[SENT_BYTES] += bytes;
    counts[SENT_COST_BYTES] += costBytes;
  }

  void addSwapped(int frames) {
    counts[SWAPPED] += frames;
  }

  void addDropped(long frames, DropReason reason) {
    counts[reason.ordinal()] += frames;
  }

  void publish(long queuedFrames, Pacer pacer, Overload overload) {
    counts[OVERLOAD] = overload.totalNanos();
    counts[QUEUED] = queuedFrames;
    counts[USED_CELLS] = pool.usedCells();
    counts[LATE_TURNS] = pacer.lateTurns();
    counts[LATENESS] = pacer.latenessNanos();
    counts[SKIPPED] = pacer.skippedNanos();
    long before = sequence.getPlain();
    sequence.setOpaque(before + 1);
    VarHandle.storeStoreFence();
    System.arraycopy(counts, 0, published, 0, counts.length);
    sequence.setRelease(before + 2);
  }

  /** For any thread. */
  LinkCounts read() {
    while (true) {
      long before = sequence.get();
      long[] copy = published.clone();
      VarHandle.loadLoadFence();
      if (before % 2 == 0 && sequence.get() == before) {
        return toRecord(copy);
      }
      Thread.onSpinWait();
    }
  }

  private LinkCounts toRecord(long[] copy) {
    Map<DropReason, Long> drops = new EnumMap<>(DropReason.class);
    for (DropReason reason : REASONS) {
      drops.put(reason, copy[reason.ordinal()]);
    }
    return new LinkCounts(
        copy[RECEIVED],
        copy[SENT],
        copy[SENT_BYTES],
        Collections.unmodifiableMap(drops),
        copy[QUEUED],
        copy[USED_CELLS] * FramePool.CELL_BYTES,
        (long) pool.cells() * FramePool.CELL_BYTES,
        copy[LATE_TURNS],
        copy[LATENESS],
        copy[SKIPPED],
        copy[SENT_COST_BYTES],
        copy[SWAPPED],
        copy[OVERLOAD]);
  }
}
