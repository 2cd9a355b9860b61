/**
 * A small network inside this machine: hosts in private namespaces, the real daemon between them,
 * traffic, and measurement at the receiver. The demo, the wire tests and the benchmarks run on it.
 * Start at {@link Network}.
 *
 * <p>Nothing here has a name outside the process that made it, so runs cannot clash and even {@code
 * kill -9} leaves no namespace, interface or process behind.
 */
package weir.lab;
