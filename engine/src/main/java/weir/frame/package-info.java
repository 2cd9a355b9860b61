/** Frames and their headers, and the seam between a port and a shaper. Nothing here allocates. */
package weir.frame;
