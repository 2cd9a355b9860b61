package weir.fleet;

import java.util.List;

/**
 * The nodes of a fleet. One that stops cleanly leaves the list at once.
 *
 * @param nodes in the order of their names, and always with the node that asks
 * @param isCurrent false while etcd is out of reach, when these are the nodes last known
 */
public record Membership(List<FleetNode> nodes, boolean isCurrent) {}
