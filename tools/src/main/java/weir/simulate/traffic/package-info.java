/**
 * What a simulation sends: sources that a workload file describes, or the frames of a capture.
 * Start at {@link Workload}.
 */
package weir.simulate.traffic;
