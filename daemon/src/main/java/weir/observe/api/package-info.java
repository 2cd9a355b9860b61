/** The JSON routes and the status page's files. Start at {@link ApiRoutes}. */
@API(status = INTERNAL)
package weir.observe.api;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
