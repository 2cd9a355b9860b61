package weir.observe;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One direction of a member: what it is promised, and what it got in the last second or few.
 *
 * @param rateBps with the link's overhead, so that it compares with the caps
 * @param guaranteedBps what it gets whatever the others do
 * @param maxBps its own cap, if it has one
 * @param delaySeconds the mean time in the queue of the frames that left
 * @param limitedBy what holds it back now
 * @param limitingGroup the name of the group, if a group does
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
    @Nullable String limitingGroup) {

  /** What holds a member back. A per-host session is its hosts' group. */
  public enum Limit {
    NOTHING,
    CAP,
    POLICER,
    GROUP,
    LINK,
    /** No cap is reached, yet its frames wait long: bursts, or a host that is short of CPU. */
    BACKLOG;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
