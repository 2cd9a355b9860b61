package weir.port;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Locale;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * How the data path has fared. Counts are for both directions, since the daemon started.
 *
 * @param failsOpen whether the kernel carries the traffic when Weir does not
 * @param outage why Weir is not carrying the traffic now, if it is not
 * @param bypasses how often a direction fell so far behind that its hooks stood aside
 * @param ringRebuilds how often a receive ring stopped and was replaced
 * @param loopFaults exceptions that escaped a packet loop; each one is a bug
 * @param staleFrames dropped because they had waited out a stall
 * @param sendErrors frames that a device refused
 */
@API(status = INTERNAL)
public record PortHealth(
    boolean failsOpen,
    @Nullable Outage outage,
    long bypasses,
    long ringRebuilds,
    long loopFaults,
    boolean isRealTimeRefused,
    long staleFrames,
    long sendErrors) {
  /** A reason why frames do not go through Weir. */
  public enum Outage {
    STALLED("a packet loop has stopped reading"),
    RING_STUCK("a receive ring has stopped, and is being replaced"),
    NO_BRIDGE("the ports are not in one bridge"),
    RECONNECTING("the ports have changed, and are being opened again");

    private final String description;

    Outage(String description) {
      this.description = description;
    }

    /** The name in JSON and metrics. */
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    /** A clause for people. */
    public String description() {
      return description;
    }
  }

  /** Whether the kernel is forwarding in Weir's place, unshaped. */
  public boolean isBypassed() {
    return failsOpen && outage != null && outage != Outage.NO_BRIDGE;
  }
}
