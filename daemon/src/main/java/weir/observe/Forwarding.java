package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Whether frames go through Weir, and what has kept them from it since the start.
 *
 * @param failsOpen whether the kernel carries the traffic when Weir does not
 * @param bypassed whether it is doing so now, unshaped
 * @param outage a fixed word for why Weir is not carrying the traffic, if it is not
 * @param outageText the same for people
 * @param bypasses how often a direction stopped for so long that the kernel took over
 * @param loopFaults exceptions that escaped a packet loop
 */
@API(status = INTERNAL)
public record Forwarding(
    boolean failsOpen,
    boolean bypassed,
    @Nullable String outage,
    @Nullable String outageText,
    long bypasses,
    long ringRebuilds,
    long loopFaults,
    long sendErrors,
    boolean realTimeRefused) {
  static final Forwarding UNKNOWN = new Forwarding(false, false, null, null, 0, 0, 0, 0, false);
}
