/** A small HTTP server that bounds what any client can cost. It knows nothing of Weir. */
package weir.observe.http;
