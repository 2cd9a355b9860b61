/**
 * A small HTTP server that bounds what any client can cost. It knows nothing of Weir. Start at
 * {@link HttpServer}.
 */
package weir.observe.http;
