/**
 * Who sends next: the {@link weir.schedule.Scheduler} seam and one file for each discipline.
 *
 * <p>Start at {@link weir.schedule.Scheduler}. {@code CappedScheduler} holds what all have in
 * common: the caps, changes in place, and taking over from another. {@code HierarchicalScheduler}
 * adds the group tree, which leaves a discipline only the order among siblings. {@code Wf2qM} walks
 * the tree itself, because it also runs a fluid model in every group.
 *
 * <p>Tags and virtual times count in ticks and wrap, so they are compared only by difference.
 * Queues hold node numbers, as storing a reference would cost a garbage collector's barrier.
 */
package weir.schedule;
