/** Turns the simple queues of a RouterOS export into a policy. Start at {@link MikrotikImport}. */
@API(status = INTERNAL)
package weir.config.mikrotik;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
