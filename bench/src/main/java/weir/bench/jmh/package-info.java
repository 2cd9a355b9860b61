/** The packet path without I/O, on a simulated clock. Every figure is for one 60-byte frame. */
package weir.bench.jmh;
