/**
 * What an operator sees of a running daemon: metrics, reports, and the status page. Everything here
 * reads counters that the packet loops publish, and never makes a loop wait.
 */
package weir.observe;
