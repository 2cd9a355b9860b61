/**
 * The errors and warnings of a whole policy, which {@code Validation} gathers. Start at {@link
 * StructureCheck}.
 */
@API(status = INTERNAL)
package weir.config.check;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
