/**
 * A fleet's real allocators on a simulated clock and network, with fluid traffic. It is for tests
 * and {@code bench/}. Start at {@link SimulatedFleet}.
 */
@API(status = INTERNAL)
package weir.simulate.fleet;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
