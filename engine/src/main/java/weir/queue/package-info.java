/**
 * Where frames wait: the pool, each session's queue, and the policer in front of it. Start at
 * {@link weir.queue.Queues}.
 */
package weir.queue;
