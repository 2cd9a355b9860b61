/** Where frames wait: the pool, each session's queue, and the policer in front of it. */
package weir.queue;
