/**
 * Reads and sends frames through AF_PACKET, TAP and AF_XDP. Start at {@link RxQueue} and {@link
 * TxQueue}.
 */
@API(status = INTERNAL)
package weir.port.io;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
