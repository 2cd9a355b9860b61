/**
 * Frames and their headers, and the seam between a port and a shaper. Nothing here allocates. Start
 * at {@link Frame} and {@link Headers}.
 */
package weir.frame;
