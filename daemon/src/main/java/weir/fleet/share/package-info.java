/**
 * One cap across the nodes of a fleet. Each node owns an even slice of every cap, and lends what it
 * does not use to the nodes that need more.
 *
 * <p>Start at {@link CapAllocator}, which does no I/O and reads no clock. {@link CapSharing} runs
 * it between the shapers and the peers.
 */
@API(status = INTERNAL)
package weir.fleet.share;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
