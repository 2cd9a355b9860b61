package weir.schedule.order;

/** The nodes that are parked until a time. A node may be handed back early. */
public interface Timers {
  long NEVER = Long.MAX_VALUE;

  /** Allocates room for so many nodes to be parked at once. */
  default void reserve(int count, Steps steps) {}

  /** Says what a full frame takes at the cap of a node, which must not be parked. */
  default void setFrameNanos(int node, long frameNanos) {}

  /** The node must not be parked already. */
  void park(int node, long untilNanos);

  /** The node must be parked. */
  void cancel(int node);

  /**
   * Takes a node whose time has come, and may tell of the next. Or returns {@code Scheduler#NONE}.
   */
  int takeDue(long nowNanos, Lookahead lookahead);

  /** When to ask again, or {@link #NEVER}. */
  long earliestNanos();
}
