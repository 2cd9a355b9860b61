/** What {@code /metrics} says. Start at {@link MetricsEndpoint}. */
@API(status = INTERNAL)
package weir.observe.metrics;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
