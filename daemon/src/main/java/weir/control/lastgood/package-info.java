/**
 * Keeps the files of the last policy that was in force, for a start at which they are broken or
 * gone. Start at {@link StartingConfig}.
 */
@API(status = INTERNAL)
package weir.control.lastgood;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
