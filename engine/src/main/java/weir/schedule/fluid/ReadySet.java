package weir.schedule.fluid;

import weir.schedule.order.Steps;

/**
 * The children of a {@link GpsServer} that could send, in the order in which the fluid would finish
 * their next frames. See {@link FluidNode#finishTag}: no head need be read.
 */
interface ReadySet {
  /** Allocates room for so many children to be ready at once. */
  void reserve(int children, Steps steps);

  boolean isEmpty();

  /** Makes the child idle, parked or ready, as its work, its cap and its tag say. */
  void place(FluidNode child, long nowNanos);

  /** Makes the child idle. */
  void remove(FluidNode child);

  /**
   * Of the children that have started in the fluid, the first to finish; if none has, the first to
   * start. {@code Scheduler#NONE} means that finding it takes another call.
   */
  int first(long virtualTime, double level, long nowNanos);
}
