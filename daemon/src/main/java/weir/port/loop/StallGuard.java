package weir.port.loop;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import weir.frame.Forwarder;
import weir.linux.Lease;

/**
 * A loop's side of failing open. It tells the hooks' {@link Lease} of each read, and takes the
 * traffic back after a stall:
 *
 * <pre>
 * READING --frames overdue--&gt; DISCARDING --all caught up--&gt; READING
 *                                  `--the overdue frames never came--&gt; a rebuild
 * </pre>
 *
 * <p>What waited out the stall is dropped, because newer frames have gone round it.
 *
 * <p>It belongs to the loop's thread, but for the readings.
 */
public final class StallGuard {
  /** With the time that a kernel's clock may lag, well within the promised 300 ms. */
  public static final long PATIENCE_NANOS = 200_000_000;

  private final List<PollLoop> workers;
  private final Runnable onNews;
  private final AtomicLong bypasses = new AtomicLong();
  private final AtomicLong staleFrames = new AtomicLong();
  private volatile @Nullable Lease lease;
  private volatile boolean isRingStuck;
  private volatile long lastStallNanos;
  private boolean isDiscarding;
  private boolean isBypassCounted;
  private boolean haveWorkersCaughtUp;
  private long noticedNanos;
  private long staleFramesBefore;

  /** {@code onNews} must neither block nor allocate. */
  public StallGuard(List<PollLoop> workers, Runnable onNews) {
    this.workers = workers;
    this.onNews = onNews;
  }

  /** For a new set of receive queues, which have no lease on a bare wire. */
  public void use(@Nullable Lease next) {
    resume();
    lease = next;
    isRingStuck = false;
  }

  /** From any thread: whether the hooks are leaving frames to the kernel for want of progress. */
  public boolean isBypassed() {
    Lease current = lease;
    return current != null && current.hasLapsed();
  }

  /** From any thread: whether the receive queues must be replaced. */
  public boolean isRingStuck() {
    return isRingStuck;
  }

  public long bypasses() {
    return bypasses.get();
  }

  public long staleFrames() {
    return staleFrames.get();
  }

  /** How long frames had been unread when the latest bypass was noticed. */
  public long lastStallNanos() {
    return lastStallNanos;
  }

  /** From the loop, or one of its workers. */
  public void onStuckRing() {
    if (!isRingStuck) {
      isRingStuck = true;
      onNews.run();
    }
  }

  /** Before a read: whether what it brings is stale. */
  boolean isDiscarding(long nowNanos) {
    Lease current = lease;
    if (!isDiscarding && current != null && (current.hasLapsed() || current.isOverdue(nowNanos))) {
      isDiscarding = true;
      noticedNanos = nowNanos;
      staleFramesBefore = staleFrames.getPlain();
      lastStallNanos = Math.max(current.unreadNanos(nowNanos), PATIENCE_NANOS);
    }
    haveWorkersCaughtUp = isDiscarding && haveWorkersCaughtUp();
    return isDiscarding;
  }

  void afterRead(int frames, boolean hasMore, Forwarder forwarder, long nowNanos) {
    Lease current = lease;
    if (current == null) {
      return;
    }
    if (isDiscarding) {
      staleFrames.setRelease(staleFrames.getPlain() + frames);
      recover(hasMore, forwarder, nowNanos);
    } else if (frames > 0 && !current.hasLapsed()) {
      // One worker's frames must not vouch for another's.
      if (haveWorkersTurnedSince(nowNanos - PATIENCE_NANOS)) {
        current.acknowledge();
      } else {
        current.lapse();
      }
    }
  }

  private void recover(boolean hasMore, Forwarder forwarder, long nowNanos) {
    boolean hasStale = staleFrames.getPlain() != staleFramesBefore;
    if (hasStale || isBypassed()) {
      forwarder.dropQueued(nowNanos);
    }
    countBypass();
    if (hasMore || isRingStuck || !haveWorkersCaughtUp) {
      return;
    }
    if (isBypassCounted && !hasStale) {
      onStuckRing();
    } else {
      resume();
      onNews.run();
    }
  }

  private void countBypass() {
    if (!isBypassCounted && isBypassed()) {
      isBypassCounted = true;
      bypasses.setRelease(bypasses.getPlain() + 1);
    }
  }

  private void resume() {
    countBypass();
    Lease current = lease;
    if (current != null) {
      current.resume();
    }
    isDiscarding = false;
    isBypassCounted = false;
  }

  private boolean haveWorkersTurnedSince(long sinceNanos) {
    for (int i = 0; i < workers.size(); i++) {
      if (workers.get(i).lastTurnNanos() - sinceNanos < 0) {
        return false;
      }
    }
    return true;
  }

  /** Asked before a read, which then sees all that they handed over. */
  private boolean haveWorkersCaughtUp() {
    for (int i = 0; i < workers.size(); i++) {
      if (workers.get(i).caughtUpNanos() - noticedNanos < 0) {
        return false;
      }
    }
    return true;
  }
}
