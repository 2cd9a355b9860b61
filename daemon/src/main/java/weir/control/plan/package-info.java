/**
 * Runs plans in the daemon. Start at {@link PlanService}: four times a second {@code Accounting}
 * reads the counters into the {@code Ledger}, and {@code Quotas} and {@code Schedules} give the
 * live policy whatever rates have changed. The packet loops know nothing of it. In a fleet, {@code
 * FleetUsage} adds the peers' usage.
 */
@API(status = INTERNAL)
package weir.control.plan;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
