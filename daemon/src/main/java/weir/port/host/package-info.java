/**
 * Says whether a link will work on this machine, and how to mend what is in its way. It only reads.
 * Start at {@link HostCheck}; {@link HostWatch} repeats it for a running daemon.
 */
@API(status = INTERNAL)
package weir.port.host;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
