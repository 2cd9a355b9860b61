/** Turns tc's classes and filters into groups and sessions. Start at {@link DirectionMerge}. */
@API(status = INTERNAL)
package weir.config.tc.convert;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
