/**
 * Keeps the HOCON library to files, bounds its work and rewords its errors. Start at {@link
 * HoconSource}.
 */
@API(status = INTERNAL)
package weir.config.hocon;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
