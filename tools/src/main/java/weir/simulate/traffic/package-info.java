/** What a simulation sends: sources that a workload file describes, or the frames of a capture. */
package weir.simulate.traffic;
