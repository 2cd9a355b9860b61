/**
 * What the daemon keeps in SQLite. Start at {@link UsageStore}; {@link ProvisionStore} has what the
 * API made. Each is a file of its own, which {@code Database} opens and guards. Every failure is a
 * {@link StoreException}, and none ends the daemon.
 */
@API(status = INTERNAL)
package weir.store;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
