/**
 * Plays a workload through schedulers on a simulated clock, and measures each session against an
 * ideal fluid server. The daemon's schedulers run in the daemon's own shaper. Start at {@link
 * Simulation}.
 */
package weir.simulate;
