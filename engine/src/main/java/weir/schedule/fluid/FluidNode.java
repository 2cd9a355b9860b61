package weir.schedule.fluid;

import org.jspecify.annotations.Nullable;
import weir.schedule.order.Timers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.SchedulerNode;

/**
 * A session, group or tier as its parent's {@link GpsServer} sees it.
 *
 * <p>Its tag counts nanoseconds at {@code tagBps}: of virtual time at its share, or, once it is
 * saturated, of real time at its demand.
 */
public final class FluidNode extends SchedulerNode {
  /** A backlog counts up to here, which keeps tags within 2^58 ticks. The rest is seen later. */
  private static final long HORIZON_BYTES = 1 << 24;

  /** Absent for a child of the link. */
  public final @Nullable FluidNode parent;

  public final GpsServer server;

  /** Absent for a session. */
  public final @Nullable GpsServer children;

  public final long capBps;

  /** Everything queued at or below it. */
  public long backlogBytes;

  /** The longest frame that has come since nothing was queued. No head can be longer. */
  public int longestBytes;

  /** A tier's is the sum over its busy members. */
  public long shareBps;

  /** The most that it could use now: its cap, or the sum over its busy children if that is less. */
  long demandBps;

  public long tagBps;
  public boolean isSaturated;

  /** Backlogged in the fluid, which may be ahead of the frames or behind them. */
  public boolean isFlowing;

  /** Counts towards its parent's demand: it is flowing, or has frames queued. */
  boolean isBusy;

  FluidNode(
      int id,
      @Nullable CapClock gate,
      @Nullable FluidNode parent,
      GpsServer server,
      @Nullable GpsServer children,
      long shareBps,
      long capBps) {
    super(id, gate, Math.max(1, ByteClock.spanNanos(server.frameBytes(), shareBps)));
    this.parent = parent;
    this.server = server;
    this.children = children;
    this.shareBps = shareBps;
    this.capBps = capBps;
    demandBps = capBps;
    tagBps = shareBps;
  }

  @Override
  protected long fetch() {
    return super.fetch() + backlogBytes + (children == null ? tagBps : 0);
  }

  public long clock() {
    return server.clock(isSaturated);
  }

  long backlogTicks() {
    return ByteClock.spanNanos(Math.min(backlogBytes, HORIZON_BYTES), tagBps);
  }

  public void enqueue(int costBytes) {
    longestBytes = backlogBytes == 0 ? costBytes : Math.max(longestBytes, costBytes);
    backlogBytes += costBytes;
  }

  /** The latest that the fluid could finish the next frame, whichever the queue picks. */
  long finishTag() {
    long bytes = Math.min(backlogBytes, longestBytes);
    return startTag
        + (bytes < server.frameBytes() ? ByteClock.spanNanos(bytes, tagBps) : frameTicks);
  }

  boolean canSend() {
    return children == null ? backlogBytes > 0 : children.hasReadyChild();
  }

  /** Changes state, cancelling its timer if it was parked. */
  void become(byte newState, Timers timers) {
    if (state == PARKED) {
      timers.cancel(id);
    }
    state = newState;
  }

  void park(Timers timers, long untilNanos) {
    become(PARKED, timers);
    timers.park(id, untilNanos);
  }

  /** Whether children have come or gone since it was last booked with its parent. */
  public boolean hasNewRates() {
    return children != null
        && children.busyDemandBps() > 0
        && (demandBps != Math.min(capBps, children.busyDemandBps())
            || (children.isTier() && shareBps != children.busyShareBps()));
  }

  void takeNewRates() {
    if (children != null && children.busyDemandBps() > 0) {
      demandBps = Math.min(capBps, children.busyDemandBps());
      shareBps = children.isTier() ? children.busyShareBps() : shareBps;
    }
  }

  /** Moves the tag to the other clock or to a new rate, keeping the lead or lag in bytes. */
  void retag(boolean saturated) {
    long rateBps = saturated ? demandBps : shareBps;
    if (saturated == isSaturated && rateBps == tagBps) {
      return;
    }
    long leadTicks = Math.round((double) (startTag - clock()) * tagBps / rateBps);
    isSaturated = saturated;
    tagBps = rateBps;
    frameTicks = Math.max(1, ByteClock.spanNanos(server.frameBytes(), rateBps));
    setTag(clock() + leadTicks);
  }

  /** Forgets lag beyond what is queued and some frames more, and a tag that has been lapped. */
  public void limitLag(int frames) {
    long leadTicks = startTag - clock();
    boolean isLapped = (double) leadTicks * tagBps > (double) HORIZON_BYTES * ByteClock.BYTE_NANOS;
    if (isLapped || leadTicks < -frames * frameTicks) {
      long leastTicks = -backlogTicks() - frames * frameTicks;
      startTag = clock() + (isLapped ? leastTicks : Math.max(leadTicks, leastTicks));
    }
  }

  /** For a group: adds up the fluid that it has received, before its rate changes or is read. */
  public void settle() {
    if (children != null) {
      children.receive(clock(), isFlowing ? tagBps : 0);
    }
  }
}
