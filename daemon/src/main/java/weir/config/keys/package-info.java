/**
 * The keys of the configuration, one class for each family of them. Start at {@link SessionKeys}.
 */
@API(status = INTERNAL)
package weir.config.keys;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
