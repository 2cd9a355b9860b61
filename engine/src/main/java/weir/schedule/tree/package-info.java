/**
 * What the disciplines share: the group tree, caps and virtual times. Start at {@link
 * HierarchicalScheduler}, which runs a discipline in every group, and {@link CapClock}.
 */
@API(status = INTERNAL)
package weir.schedule.tree;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
