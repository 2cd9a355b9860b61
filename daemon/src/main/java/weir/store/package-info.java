/**
 * What the daemon keeps in SQLite: {@link weir.store.ProvisionStore} has what the API made, and
 * {@link weir.store.UsageStore} has usage. Each is a file of its own, which {@code Database} opens
 * and guards. Every failure is a {@link weir.store.StoreException}, and none ends the daemon.
 */
@API(status = INTERNAL)
package weir.store;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
