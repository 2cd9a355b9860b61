package weir.fleet;

import java.net.URI;

/**
 * One daemon of a fleet.
 *
 * @param advertise where its peers reach its HTTP listener
 * @param isAlive whether it holds its lease. Without, it is dead or only cut off from etcd
 */
public record FleetNode(String name, URI advertise, boolean isAlive) {}
