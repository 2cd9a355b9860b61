package weir.schedule;

/** The head-of-line frames: what a scheduler may ask about a session that has frames queued. */
public interface Heads {
  int UNKNOWN = 0;

  /** The cost of the frame that leaves next, or {@link #UNKNOWN} if the queue picks it late. */
  int costBytes(int session);

  /** When the frame that is likely to leave next arrived. Only the order of these times counts. */
  long arrivalNanos(int session);

  /** Whether a mandatory frame is queued, under mk-wfq. */
  boolean isUrgent(int session);
}
