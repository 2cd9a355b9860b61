/** From a frame's headers to its session. */
package weir.classify;
