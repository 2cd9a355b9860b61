/**
 * The running daemon: its life cycle, reloads, overrides and control socket. Start at {@link
 * Lifetime}.
 */
package weir.control;
