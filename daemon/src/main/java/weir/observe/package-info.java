/**
 * What an operator sees of a running daemon: metrics, reports, and the status page. Everything here
 * reads counters that the packet loops publish, and never makes a loop wait. Start at {@link
 * HttpService} and {@link Reports}.
 */
package weir.observe;
