package weir.port;

import java.util.concurrent.atomic.AtomicLong;
import weir.frame.Burst;

/**
 * Tells a loop how to wait for frames. On a quiet link each one wakes it, for the least delay. On a
 * busy one it naps and reads in bursts, as a NIC moderates its interrupts.
 */
final class LoadGauge {
  private static final long WINDOW_NANOS = 1_000_000;
  private static final long BUSY_FRAMES_PER_WINDOW = 30;
  private static final long QUIET_FRAMES_PER_WINDOW = 10;

  /** Of the longest super-frames, some 8 Gbit/s. */
  private static final long BULK_FRAMES_PER_WINDOW = 16;

  private static final long BULK_HOLD_NANOS = 4 * WINDOW_NANOS;

  private final Link link;
  private long windowStartNanos;
  private long frames;
  private long longFrames;
  private boolean isBusy;

  enum Load {
    QUIET,
    BUSY,
    /** Gigabits of super-frames, in either direction. */
    BULK
  }

  /** Shared by a link's loops, since the ACKs of bulk traffic are too few to tell of it. */
  static final class Link {
    private final AtomicLong bulkUntilNanos;

    Link(long nowNanos) {
      bulkUntilNanos = new AtomicLong(nowNanos);
    }
  }

  LoadGauge(Link link, long nowNanos) {
    this.link = link;
    windowStartNanos = nowNanos;
  }

  void add(Burst burst) {
    frames += burst.size();
    for (int i = 0; i < burst.size(); i++) {
      longFrames += burst.get(i).lengthBytes() >= SuperFrameRing.LEAST_BYTES ? 1 : 0;
    }
  }

  Load load(long nowNanos) {
    long elapsedNanos = nowNanos - windowStartNanos;
    if (elapsedNanos >= WINDOW_NANOS) {
      long needed = isBusy ? QUIET_FRAMES_PER_WINDOW : BUSY_FRAMES_PER_WINDOW;
      isBusy = frames * WINDOW_NANOS >= needed * elapsedNanos;
      if (longFrames * WINDOW_NANOS >= BULK_FRAMES_PER_WINDOW * elapsedNanos) {
        link.bulkUntilNanos.setOpaque(nowNanos + BULK_HOLD_NANOS);
      }
      windowStartNanos = nowNanos;
      frames = 0;
      longFrames = 0;
    }
    if (link.bulkUntilNanos.getOpaque() - nowNanos > 0) {
      return Load.BULK;
    }
    return isBusy ? Load.BUSY : Load.QUIET;
  }
}
