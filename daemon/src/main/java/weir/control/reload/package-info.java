/** Puts a changed policy in force. Start at {@link PolicyReloader}. */
@API(status = INTERNAL)
package weir.control.reload;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
