/**
 * Plays tc commands, and holds the qdiscs, classes and filters that the kernel would. Start at
 * {@link TcState}.
 */
@API(status = INTERNAL)
package weir.config.tc.state;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
