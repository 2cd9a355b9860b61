/**
 * A daemon as a node of a fleet: it joins, follows the published policy and all nodes' writes, and
 * keeps copies for a start without etcd. Start at {@link FleetMember}.
 */
@API(status = INTERNAL)
package weir.control.fleet;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
