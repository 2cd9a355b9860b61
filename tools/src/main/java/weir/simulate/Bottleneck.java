package weir.simulate;

import weir.simulate.traffic.Arrival;

/** The link and its scheduler, as a run drives them. Sizes are costs, with the link's overhead. */
interface Bottleneck {
  long NEVER = Long.MAX_VALUE;

  /** Takes a frame. Returns false if its session's policer dropped it, which is not reported. */
  boolean offer(Arrival arrival, int costBytes);

  /** When the next step is due. Arrivals at that very time go first. */
  long nextNanos();

  void step();

  /** Reports any drop of the sender's that has not been noticed yet. */
  void findDrops(int sender);

  /** How often the scheduler chose among all sessions, or 0 if it does not say. */
  long decisions();

  /** Hears how frames end. It must not call back. */
  interface FrameListener {
    /** The frame's last bit has left. */
    void onSent(int sender, int costBytes, long arrivalNanos, long nowNanos);

    void onDropped(int sender, long frames, long costBytes);
  }
}
