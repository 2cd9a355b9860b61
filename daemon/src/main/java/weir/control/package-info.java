/** The running daemon: its life cycle, reloads, overrides and control socket. */
package weir.control;
