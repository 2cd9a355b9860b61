/** Who sends next: the {@link weir.schedule.Scheduler} seam and one file for each discipline. */
package weir.schedule;
