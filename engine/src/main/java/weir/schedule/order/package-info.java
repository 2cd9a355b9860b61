/**
 * The priority queues and timers in which the disciplines keep their nodes. Start at {@link Heap}.
 */
@API(status = INTERNAL)
package weir.schedule.order;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
