/** The threads that poll ports and drive a shaper. Start at {@link PollLoop}. */
@API(status = INTERNAL)
package weir.port.loop;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
