/**
 * Several daemons with one policy. This package is what the rest of a daemon sees of them; start at
 * {@link Fleet}. What they must agree on is in {@code weir.fleet.etcd}.
 */
@API(status = INTERNAL)
package weir.fleet;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
