package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Rates;

/**
 * One direction of a member: what it is promised, and what it got in the last second or few.
 *
 * @param rateBps with the link's overhead, so that it compares with the caps
 * @param guaranteedBps what it gets whatever the others do
 * @param maxBps its own cap, if it has one
 * @param delaySeconds the mean time in the queue of the frames that left
 * @param limitedBy what holds it back now
 * @param limitingGroup the name of the group, if a group does
 * @param ceilingBps the lowest cap on its path, the link's rate included
 * @param ceilingGroup the group that has that cap, if a group does
 * @param overCapBps while Weir only observes, the part of the rate that caps would hold back
 */
public record Usage(
    long rateBps,
    long minBps,
    long guaranteedBps,
    @Nullable Long maxBps,
    double packetsPerSecond,
    double dropsPerSecond,
    double marksPerSecond,
    double delaySeconds,
    long queuedBytes,
    long sentBytes,
    long droppedPackets,
    Limit limitedBy,
    @Nullable String limitingGroup,
    long ceilingBps,
    @Nullable String ceilingGroup,
    long overCapBps) {

  public Usage(
      long rateBps,
      long minBps,
      long guaranteedBps,
      @Nullable Long maxBps,
      double packetsPerSecond,
      double dropsPerSecond,
      double marksPerSecond,
      double delaySeconds,
      long queuedBytes,
      long sentBytes,
      long droppedPackets,
      Limit limitedBy,
      @Nullable String limitingGroup) {
    this(
        rateBps,
        minBps,
        guaranteedBps,
        maxBps,
        packetsPerSecond,
        dropsPerSecond,
        marksPerSecond,
        delaySeconds,
        queuedBytes,
        sentBytes,
        droppedPackets,
        limitedBy,
        limitingGroup,
        maxBps == null ? Rates.UNLIMITED_BPS : maxBps,
        null,
        0);
  }

  /** The cap that binds, whether its own or one above it. Null if it has only the link's rate. */
  @API(status = INTERNAL)
  public @Nullable Long bindingCapBps() {
    boolean isCapped = maxBps != null || ceilingGroup != null;
    return isCapped && ceilingBps > 0 ? Long.valueOf(ceilingBps) : maxBps;
  }

  /** What holds a member back. A per-host session is its hosts' group. */
  public enum Limit {
    NOTHING,
    CAP,
    POLICER,
    GROUP,
    LINK,
    /** No cap is reached, yet its frames wait long: bursts, or a host that is short of CPU. */
    BACKLOG,
    /** Weir only observes, and a cap on its path would hold it back. */
    OVER_CAP;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
