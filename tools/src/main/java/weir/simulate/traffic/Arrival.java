package weir.simulate.traffic;

/**
 * A frame that reaches the link.
 *
 * @param sender an index into the workload's senders
 * @param flow tells the flows of one sender apart
 * @param trafficClass the IP header's byte of that name: DSCP and ECN
 */
public record Arrival(long nanos, int sender, int lengthBytes, int flow, int trafficClass) {}
