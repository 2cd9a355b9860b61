package weir.schedule.fluid;

import org.jspecify.annotations.Nullable;
import weir.policy.Rates;
import weir.schedule.order.Timers;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.SchedulerNode;
import weir.schedule.tree.VirtualTime;

/**
 * A session, group or tier as its parent's {@link GpsServer} sees it.
 *
 * <p>Its tag counts nanoseconds at {@code tagBps}: of virtual time at its share, or, once it is
 * saturated, of real time at its demand.
 */
public final class FluidNode extends SchedulerNode {
  /** No lead or lag is longer, which keeps tags within 2^58 ticks. */
  private static final long HORIZON_BYTES = 1 << 24;

  /** A version that no tree has. */
  static final int OUTDATED = -1;

  /** Absent for a child of the link. */
  public @Nullable FluidNode parent;

  @SuppressWarnings("NullAway.Init") // It is attached before any other use.
  public GpsServer server;

  /** Absent for a session. */
  public final @Nullable GpsServer children;

  /** The cap that the fluid knows, which is the burst's while that lasts. */
  long capBps = Rates.UNLIMITED_BPS;

  /** Everything queued at or below it. */
  public long backlogBytes;

  /** The longest frame, or turn of a tier, since nothing was queued. No head can be longer. */
  public int longestBytes;

  /** A tier's is the sum over its busy members. */
  long shareBps;

  /** The most that it could use now: its cap, or the sum over its busy children if that is less. */
  long demandBps;

  public long tagBps;
  public boolean isSaturated;

  /** Has frames, or has sent some that the fluid has not finished. */
  boolean isFlowing;

  /** A node to lend to sessions. */
  public FluidNode() {
    children = null;
  }

  FluidNode(int id, GpsServer children) {
    this.id = id;
    this.children = children;
  }

  /** Gives a node that no server has booked its place and its rates, with no lead. */
  void attach(@Nullable FluidNode newParent, GpsServer newServer) {
    parent = newParent;
    server = newServer;
    version = OUTDATED;
    takeNewRates();
    isSaturated = false;
    tagBps = shareBps;
    frameTicks = Math.max(1, ByteClock.spanNanos(server.frameBytes(), tagBps));
    setTag(clock());
  }

  @Override
  public boolean isAtRest() {
    return !isFlowing;
  }

  @Override
  protected long fetch() {
    return super.fetch() + backlogBytes + (children == null ? tagBps : 0);
  }

  public long clock() {
    return server.clock(isSaturated);
  }

  /** Returns the most that it may send in one turn on account of these frames. */
  int enqueue(long bytes, int newLongestBytes) {
    Tier own = children == null ? null : children.tier;
    int turnBytes =
        own == null ? newLongestBytes : own.turnBytes(newLongestBytes, server.frameBytes());
    longestBytes = backlogBytes == 0 ? turnBytes : Math.max(longestBytes, turnBytes);
    backlogBytes += bytes;
    return turnBytes;
  }

  /** Charges its tag and its cap for a frame that starts. */
  public void charge(int costBytes, long nowNanos) {
    backlogBytes -= costBytes;
    advanceTag(costBytes, tagBps);
    startTag = VirtualTime.later(startTag, clock() - GpsServer.LAG_FRAMES * frameTicks);
    if (capClock != null) {
      capClock.charge(costBytes, nowNanos, 0);
    }
  }

  /** The latest that the fluid could finish the next frame, whichever the queue picks. */
  long finishTag() {
    long bytes = Math.min(backlogBytes, longestBytes);
    return startTag
        + (bytes < server.frameBytes() ? ByteClock.spanNanos(bytes, tagBps) : frameTicks);
  }

  /** When its cap opens or, for a tier, its pause ends. */
  public long opensNanos() {
    return children != null && children.tier != null
        ? children.tier.line.pausedUntilNanos
        : capOpensNanos();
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

  /** Whether the tree has changed, or children have come or gone, since it was last booked. */
  public boolean hasNewRates() {
    return version != server.version()
        || (children != null
            && children.busyDemandBps() > 0
            && (demandBps != Math.min(capBps, children.busyDemandBps())
                || (children.isTier() && shareBps != children.tierShareBps())));
  }

  void takeNewRates() {
    if (version != server.version()) {
      version = server.version();
      shareBps = newShareBps();
      demandBps = capBps;
    }
    if (children != null && children.busyDemandBps() > 0) {
      demandBps = Math.min(capBps, children.busyDemandBps());
      shareBps = children.isTier() ? children.tierShareBps() : shareBps;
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
  void limitLag(int frames) {
    long leadTicks = startTag - clock();
    boolean isLapped = (double) leadTicks * tagBps > (double) HORIZON_BYTES * ByteClock.BYTE_NANOS;
    if (isLapped || leadTicks < -frames * frameTicks) {
      long backlogTicks = ByteClock.spanNanos(Math.min(backlogBytes, HORIZON_BYTES), tagBps);
      long leastTicks = -backlogTicks - frames * frameTicks;
      startTag = clock() + (isLapped ? leastTicks : Math.max(leadTicks, leastTicks));
    }
  }

  /** For a group: adds up the fluid that it has received, before its rate changes or is read. */
  void settle() {
    if (children != null) {
      children.receive(clock(), isFlowing ? tagBps : 0);
    }
  }

  /** Runs a group's fluid, once its parent's is up to date. */
  public void advanceChildren(GpsServer own, long nowNanos) {
    if (own.timeNanos() >= nowNanos) {
      return;
    }
    settle();
    double receivedBps = own.takeReceivedBps(nowNanos);
    double rateBps = isFlowing ? receivedBps : (double) capBps;
    double unusedBitNanos = own.advance(rateBps, leastLevel(own, rateBps), nowNanos);
    if (unusedBitNanos > 0 && isFlowing) { // It is not owed what it could not use.
      long lagTicks = Math.max(0, clock() - startTag);
      startTag += Math.min((long) (unusedBitNanos / tagBps), lagTicks);
    }
  }

  /** Finds a group's water level at the rate that it is given now. */
  public void fillChildren(GpsServer own, long nowNanos) {
    if (isFlowing && !own.isTier()) {
      double rateBps = tagBps * (isSaturated ? 1 : server.level());
      own.fill(rateBps, leastLevel(own, rateBps), nowNanos);
    }
  }

  /** For a tier, what each of its members adds. */
  private long newShareBps() {
    Tier own = children == null ? null : children.tier;
    if (own != null) {
      own.memberShareBps = server.rates().sessionShareBps(own.spec);
      return own.memberShareBps;
    }
    return server.isTier() ? capBps : server.rates().shareBps(id);
  }

  private double leastLevel(GpsServer own, double rateBps) {
    Tier tier = own.tier;
    return tier != null
        ? rateBps * tier.memberShareBps / ((double) shareBps * tier.memberCapBps)
        : rateBps / Math.min(shareBps, capClock == null ? capBps : capClock.capBps());
  }
}
