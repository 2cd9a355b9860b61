/**
 * What lies over the files, and the groups and sessions in force that follow from it. Start at
 * {@link Layers}.
 */
@API(status = INTERNAL)
package weir.control.change.layers;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
