package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import org.apiguardian.api.API;

/**
 * A higher cap at which a rested member may run for a time. It earns that back while it stays under
 * its own cap. In a direction where this is not above that cap, there is no burst.
 */
@API(status = INTERNAL)
public record BurstCap(Rates max, Duration length) {}
