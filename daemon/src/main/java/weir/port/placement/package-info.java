/**
 * Puts Weir into the traffic's path, and follows the interfaces as they change. Start at {@link
 * DatapathSupervisor}.
 */
@API(status = INTERNAL)
package weir.port.placement;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
