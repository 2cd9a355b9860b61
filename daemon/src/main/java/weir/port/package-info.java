/**
 * Where frames enter and leave: Netty channels and loops around {@code weir.linux}.
 *
 * <pre>
 * Inlet --&gt; PortChannel --burst--&gt; Forwarder --&gt; PortEgress --&gt; Outlet     (one Loop)
 * </pre>
 *
 * <p>Loops, egresses and their counters last as long as the daemon. Inlets, outlets and hooks make
 * up a {@code Circuit}, which is built anew whenever the interfaces change under it.
 */
package weir.port;
