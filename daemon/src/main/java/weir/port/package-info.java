/**
 * Where frames enter and leave: Netty channels and loops around {@code weir.linux}.
 *
 * <pre>
 * RxQueue --&gt; PortChannel --burst--&gt; Forwarder --&gt; PortEgress --&gt; TxQueue     (one PollLoop)
 * </pre>
 *
 * <p>Loops, egresses and their counters last as long as the daemon. Queues and hooks make up a
 * {@code Datapath}, which is built anew whenever the interfaces change under it.
 */
package weir.port;
