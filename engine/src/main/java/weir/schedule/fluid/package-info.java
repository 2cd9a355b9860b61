/**
 * The fluid (GPS) model that {@code wf2q-m} runs in every group and follows. Start at {@link
 * GpsServer}.
 */
@API(status = INTERNAL)
package weir.schedule.fluid;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
