/**
 * The write API. Start at {@link WriteApi}, which routes and authorizes a request. {@code
 * WriteReader} turns it into {@code Write}s, and {@link Provisioning} stores them and puts them in
 * force. The resource {@code openapi.json} describes it.
 */
@API(status = INTERNAL)
package weir.control.api;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
