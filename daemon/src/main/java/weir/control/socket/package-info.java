/** The daemon's end of the control socket. Start at {@link RequestHandler}. */
@API(status = INTERNAL)
package weir.control.socket;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
